//! Writes STEP files from the schema alone: every entity fully populated, or a random model.

use fastrand::Rng;
use ifcxml::Release;
use ifcxml::schema::{Entity, Type, TypeKind};
use std::collections::HashMap;

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// Values that every XSD accepts.
    Plain,
    /// Values that are hard to write down.
    Awkward,
    /// Values of the right type that lie near the limits which rules set.
    Borderline,
}

pub struct Sampler {
    style: Style,
    pub random: Rng,
    /// The number and entity of each instance.
    instances: Vec<(usize, Entity)>,
    /// By the name of an entity, the numbers of its instances and those of its subtypes.
    populations: HashMap<&'static str, Vec<usize>>,
    counter: usize,
}

fn concrete(release: Release) -> Vec<Entity> {
    release
        .entities()
        .filter(|entity| !entity.is_abstract())
        .collect()
}

/// One instance of every concrete entity, with every attribute set.
pub fn whole_schema(release: Release) -> String {
    Sampler::new(Style::Plain, 0, (1..).zip(concrete(release))).file(release)
}

/// Instances of random entities, with awkward values and random references.
pub fn random_model(release: Release, seed: u64, size: usize) -> String {
    let mut random = Rng::with_seed(seed);
    let entities = concrete(release);
    Sampler::new(
        Style::Awkward,
        seed,
        (1..=size).map(|number| (number, entities[random.usize(..entities.len())])),
    )
    .file(release)
}

/// Two instances of every concrete entity, with borderline values and random references.
pub fn borderline_model(release: Release, seed: u64) -> String {
    Sampler::new(
        Style::Borderline,
        seed,
        (1..).zip(concrete(release).repeat(2)),
    )
    .file(release)
}

impl Sampler {
    pub fn new(style: Style, seed: u64, instances: impl Iterator<Item = (usize, Entity)>) -> Self {
        let mut sampler = Self {
            style,
            random: Rng::with_seed(seed),
            instances: Vec::new(),
            populations: HashMap::new(),
            counter: 0,
        };
        instances.for_each(|(number, entity)| sampler.add(number, entity));
        sampler
    }

    fn add(&mut self, number: usize, entity: Entity) {
        self.instances.push((number, entity));
        for kind in entity.supertypes().chain([entity]) {
            self.populations
                .entry(kind.name())
                .or_default()
                .push(number);
        }
    }

    fn file(mut self, release: Release) -> String {
        let mut text = format!(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('samples'),'2;1');\n\
             FILE_NAME('samples','2026-01-01T00:00:00',('a'),('b'),'c','d','e');\n\
             FILE_SCHEMA(('{}'));\nENDSEC;\nDATA;\n",
            match release.name() {
                "IFC4X3_FINAL" => "IFC4X3",
                name @ ("IFC4X3_TC1" | "IFC4X3_ADD1") => name,
                _ => release.schema_name(),
            }
        );
        let mut written = 0;
        while let Some((_, entity)) = self.instances.get(written).copied() {
            written += 1;
            let parameters = entity.attributes().map(|attribute| match attribute.name() {
                _ if attribute.is_derived() => "*".into(),
                _ if self.style == Style::Awkward && self.pick(5) == 0 => "$".into(),
                _ if self.style == Style::Borderline
                    && attribute.is_optional()
                    && self.pick(2) == 0 =>
                {
                    "$".into()
                }
                "GlobalId" => format!("'{written:022}'"),
                // A context lists at most one operation, and the XSD of IFC4 lets nothing else list any.
                "SourceCRS" if self.style == Style::Plain && release > Release::Ifc4Final => {
                    let number = self.instances.len() + 1;
                    self.add(
                        number,
                        release.entity("IfcGeometricRepresentationContext").unwrap(),
                    );
                    format!("#{number}")
                }
                _ => self
                    .value(attribute.value_type())
                    .unwrap_or_else(|| "$".into()),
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
        if self.style == Style::Plain {
            0
        } else {
            self.random.usize(..choices)
        }
    }

    /// `None` if it needs an instance that there is none of.
    pub fn value(&mut self, ty: Type) -> Option<String> {
        self.counter += 1;
        let counter = self.counter;
        Some(match ty.kind() {
            TypeKind::Integer if self.style == Style::Borderline => {
                ["1", "2", "3", "0", "-1", "400"][self.pick(6)].into()
            }
            TypeKind::Real if self.style == Style::Borderline => {
                ["1.", "0.", "0.25", "2.", "-1.", "400."][self.pick(6)].into()
            }
            TypeKind::Text if self.style == Style::Borderline => {
                ["'a'", "'b'", "'Curve2D'", "'Brep'"][self.pick(4)].into()
            }
            TypeKind::Enumeration(literals)
                if literals.contains(&"USERDEFINED") && self.pick(2) == 1 =>
            {
                ".USERDEFINED.".into()
            }
            TypeKind::Integer => {
                [counter as i64, 0, -1, i64::MAX, i64::MIN][self.pick(5)].to_string()
            }
            TypeKind::Real => self.real(),
            TypeKind::Boolean => [".T.", ".F."][(counter + self.pick(2)) % 2].into(),
            TypeKind::Logical => [".T.", ".F.", ".U."][(counter + self.pick(3)) % 3].into(),
            TypeKind::Text => self.text(),
            TypeKind::Binary => {
                ["\"0FF00A1B2\"", "\"0\"", "\"31F\"", "\"0ABC\""][self.pick(4)].into()
            }
            TypeKind::Enumeration(literals) => format!(".{}.", literals[self.pick(literals.len())]),
            TypeKind::Entity(wanted) => {
                let count = self.populations.get(wanted.name()).map_or(1, Vec::len);
                let at = self.pick(count);
                format!("#{}", self.populations.get(wanted.name())?[at])
            }
            TypeKind::Select(members) => {
                let has_entities = matches!(members[0].kind(), TypeKind::Entity(_));
                let member = members[(self.pick(members.len())
                    + if has_entities { 0 } else { counter })
                    % members.len()];
                match (member.kind(), self.value(member)?) {
                    (TypeKind::Entity(_), reference) => reference,
                    (_, value) => format!("{}({value})", member.name()?.to_uppercase()),
                }
            }
            TypeKind::Aggregate(list) => {
                let length =
                    (list.min_len.max(1) + self.pick(3)).min(list.max_len.unwrap_or(usize::MAX));
                format!(
                    "({})",
                    (0..length)
                        .map(|_| self.value(list.item))
                        .collect::<Option<Vec<_>>>()?
                        .join(",")
                )
            }
            other => unreachable!("{other:?} is a new kind of type"),
        })
    }

    fn real(&mut self) -> String {
        if self.style == Style::Plain {
            return format!("{}.5", self.counter);
        }
        let random = &mut self.random;
        let number = match random.u8(..3) {
            0 => Some(f64::from_bits(random.u64(..)))
                .filter(|number| number.is_finite())
                .unwrap_or(-0.0),
            1 => random.i32(..) as f64 / 10f64.powi(random.i32(0..20)),
            _ => return format!("{:.6}", random.f64() * 100.0),
        };
        let text = format!("{number:E}");
        if text.contains('.') {
            text
        } else {
            text.replace('E', ".E")
        }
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
        if self.style == Style::Plain {
            return format!("'t{}'", self.counter);
        }
        format!(
            "'{}'",
            (0..self.pick(5))
                .map(|_| PIECES[self.pick(PIECES.len())])
                .collect::<String>()
        )
    }
}
