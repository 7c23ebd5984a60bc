//! Writes STEP files from the schema alone: every entity fully populated, or a random model.

use fastrand::Rng;
use ifcxml::Release;
use ifcxml::schema::{Entity, Type, TypeKind};

struct Sampler {
    /// `None` for plain values, which every XSD accepts.
    random: Option<Rng>,
    /// Instance `#n` is of the entity at `n - 1`.
    entities: Vec<Entity>,
    counter: usize,
}

/// One instance of every concrete entity, with every attribute set. Instance `#n` is on line `n + 7`.
pub fn whole_schema(release: Release) -> String {
    let entities = release.entities().filter(|entity| !entity.is_abstract()).collect();
    Sampler { random: None, entities, counter: 0 }.file(release)
}

/// Instances of random entities, with awkward values and random references.
pub fn random_model(release: Release, seed: u64, size: usize) -> String {
    let mut random = Rng::with_seed(seed);
    let concrete: Vec<_> = release.entities().filter(|entity| !entity.is_abstract()).collect();
    let entities = (0..size).map(|_| concrete[random.usize(..concrete.len())]).collect();
    Sampler { random: Some(random), entities, counter: 0 }.file(release)
}

impl Sampler {
    fn file(mut self, release: Release) -> String {
        let mut text = format!(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('samples'),'2;1');\n\
             FILE_NAME('samples','2026-01-01T00:00:00',('a'),('b'),'c','d','e');\n\
             FILE_SCHEMA(('{}'));\nENDSEC;\nDATA;\n",
            release.schema_name()
        );
        let mut written = 0;
        while let Some(entity) = self.entities.get(written).copied() {
            written += 1;
            let parameters = entity.attributes().map(|attribute| match attribute.name() {
                _ if attribute.is_derived() => "*".into(),
                _ if self.pick(5) == 4 => "$".into(),
                "GlobalId" => format!("'{written:022}'"),
                // A context lists at most one operation, and the XSD of IFC4 lets nothing else list any.
                "SourceCRS" if self.random.is_none() && release > Release::Ifc4Final => {
                    self.entities.extend(release.entity("IfcGeometricRepresentationContext"));
                    format!("#{}", self.entities.len())
                }
                _ => self.value(attribute.value_type()).unwrap_or_else(|| "$".into()),
            });
            text += &format!(
                "#{written}={}({});\n",
                entity.name().to_uppercase(),
                parameters.collect::<Vec<_>>().join(",")
            );
        }
        text + "ENDSEC;\nEND-ISO-10303-21;\n"
    }

    /// Always zero for plain values.
    fn pick(&mut self, choices: usize) -> usize {
        self.random.as_mut().map_or(0, |random| random.usize(..choices))
    }

    fn value(&mut self, ty: Type) -> Option<String> {
        self.counter += 1;
        let counter = self.counter;
        Some(match ty.kind() {
            TypeKind::Integer => [counter as i64, 0, -1, i64::MAX, i64::MIN][self.pick(5)].to_string(),
            TypeKind::Real => self.real(),
            TypeKind::Boolean => [".T.", ".F."][(counter + self.pick(2)) % 2].into(),
            TypeKind::Logical => [".T.", ".F.", ".U."][(counter + self.pick(3)) % 3].into(),
            TypeKind::Text => self.text(),
            TypeKind::Binary => ["\"0FF00A1B2\"", "\"0\"", "\"31F\"", "\"0ABC\""][self.pick(4)].into(),
            TypeKind::Enumeration(literals) => format!(".{}.", literals[self.pick(literals.len())]),
            TypeKind::Entity(wanted) => {
                let numbers = (1..).zip(&self.entities).filter(|(_, entity)| entity.is_a(wanted.name()));
                let fitting: Vec<usize> = numbers
                    .map(|(number, _)| number)
                    .take(if self.random.is_some() { 9 } else { 1 })
                    .collect();
                format!("#{}", fitting.get(self.pick(fitting.len().max(1)))?)
            }
            TypeKind::Select(members) => {
                let has_entities = matches!(members[0].kind(), TypeKind::Entity(_));
                let member = members
                    [(self.pick(members.len()) + if has_entities { 0 } else { counter }) % members.len()];
                match (member.kind(), self.value(member)?) {
                    (TypeKind::Entity(_), reference) => reference,
                    (_, value) => format!("{}({value})", member.name()?.to_uppercase()),
                }
            }
            TypeKind::Aggregate(list) => {
                let length = (list.min_len.max(1) + self.pick(3)).min(list.max_len.unwrap_or(usize::MAX));
                format!(
                    "({})",
                    (0..length).map(|_| self.value(list.item)).collect::<Option<Vec<_>>>()?.join(",")
                )
            }
            other => unreachable!("{other:?} is a new kind of type"),
        })
    }

    fn real(&mut self) -> String {
        let Some(random) = &mut self.random else { return format!("{}.5", self.counter) };
        let number = match random.u8(..3) {
            0 => Some(f64::from_bits(random.u64(..))).filter(|number| number.is_finite()).unwrap_or(-0.0),
            1 => random.i32(..) as f64 / 10f64.powi(random.i32(0..20)),
            _ => return format!("{:.6}", random.f64() * 100.0),
        };
        let text = format!("{number:E}");
        if text.contains('.') { text } else { text.replace('E', ".E") }
    }

    fn text(&mut self) -> String {
        const PIECES: [&str; 14] = [
            "a",
            " ",
            "''",
            "\\\\",
            "<&\">",
            "]]>",
            "\\X\\09",
            "\\X\\0D\\X\\0A",
            "\\X2\\00FCFEFF\\X0\\",
            "\\X4\\0001F600\\X0\\",
            ";",
            "/*",
            "S",
            "#1,",
        ];
        if self.random.is_none() {
            return format!("'t{}'", self.counter);
        }
        format!("'{}'", (0..self.pick(5)).map(|_| PIECES[self.pick(PIECES.len())]).collect::<String>())
    }
}
