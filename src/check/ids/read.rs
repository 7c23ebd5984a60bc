//! Reads the specifications of an IDS.
//!
//! Published files follow drafts of the standard, or none. Where the meaning is clear, reading goes on
//! with a warning. What could change a verdict unseen, such as an element that is not known, is an error.

use super::pattern::Pattern;
use super::read_constraint::Spelling;
use super::specification::{
    Cardinality, EntityFacet, Facet, Faults, PartOf, PropertyFacet, Requirement, Specification,
    cited,
};
use super::{Ids, audit, fields, wording};
use crate::check::Severity;
use crate::error::{Error, ErrorKind, Result};
use crate::format::xml::tree::Node;
use crate::schema::Release;
use crate::sort;
use crate::text::{Quoted, alternatives, suggestion};
use foldhash::HashMap;

const VERSIONS: [&str; 3] = ["IFC2X3", "IFC4", "IFC4X3_ADD2"];

/// The XML attributes that any facet may have, those of version 0.9 included.
const OF_ANY_FACET: [&str; 5] = [
    "cardinality",
    "instructions",
    "uri",
    "minOccurs",
    "maxOccurs",
];
const OCCURS: [&str; 2] = ["minOccurs", "maxOccurs"];
const CARDINALITIES: [(&str, Cardinality); 3] = [
    ("required", Cardinality::Required),
    ("optional", Cardinality::Optional),
    ("prohibited", Cardinality::Prohibited),
];

#[derive(Default)]
pub(super) struct Reader {
    pub faults: Faults,
    /// Files repeat their patterns, and one may take milliseconds to compile.
    pub patterns: HashMap<String, Result<Pattern, String>>,
}

/// `lapses` are those of the file's encoding.
pub(super) fn document(root: &Node, lapses: Vec<String>) -> Result<Ids> {
    let mut nodes = Vec::new();
    root.find_all("specification", &mut nodes);
    if root.name != "ids" || nodes.is_empty() {
        let reason = match &*root.name {
            "ids" => "it has no <specification>".into(),
            other => format!("its root is {}, and not \"ids\"", Quoted(other)),
        };
        return Err(
            Error::new(ErrorKind::Syntax, format!("this is not an IDS: {reason}")).at(root.line, 0),
        );
    }
    let mut reader = Reader::default();
    lapses
        .into_iter()
        .for_each(|lapse| reader.faults.warn(0, lapse));
    reader.envelope(root);
    let specifications = Vec::from_iter(nodes.into_iter().map(|node| reader.specification(node)));
    let mut faults = reader.faults.found;
    sort::by_key(&mut faults, |fault| fault.line);
    Ok(Ids {
        file: None,
        title: root
            .listed("info", "title")
            .next()
            .map(|title| title.text.trim().into()),
        specifications,
        faults,
    })
}

/// Ready to follow a sentence.
fn instructions<'n>(texts: impl IntoIterator<Item = Option<&'n str>>) -> String {
    let mut text = String::new();
    for next in texts
        .into_iter()
        .flatten()
        .filter(|it| !it.trim().is_empty())
    {
        if !text.is_empty() {
            text += if text.ends_with(['.', '!', '?']) {
                " "
            } else {
                ". "
            };
        }
        text += &Vec::from_iter(next.split_whitespace()).join(" ");
    }
    match text.is_empty() {
        true => text,
        false => format!(" Instructions: {text}"),
    }
}

impl Reader {
    fn envelope(&mut self, root: &Node) {
        for author in root
            .listed("info", "author")
            .filter(|author| !author.text.contains('@'))
        {
            self.faults
                .warn(author.line, "the author should be an e-mail address");
        }
        for list in root.named("specifications") {
            self.expect_children(list, &["specification"]);
        }
    }

    /// An element that is not known may be a misspelt one that matters.
    fn expect_children(&mut self, node: &Node, known: &[&str]) {
        for child in node
            .children
            .iter()
            .filter(|child| !known.contains(&&*child.name))
        {
            let hint = suggestion(&child.name, known.iter().copied());
            self.faults.error(
                child.line,
                format!("<{}> has no place in <{}>{hint}", child.name, node.name),
            );
        }
    }

    fn expect_parameters(&mut self, facet: &Node, known: &[&str]) {
        self.expect_children(facet, known);
        for second in known.iter().filter_map(|name| facet.named(name).nth(1)) {
            let sentence = format!(
                "<{}> has <{}> twice; give alternatives in an <xs:restriction>",
                facet.name, second.name
            );
            self.faults.error(second.line, sentence);
        }
    }

    fn expect_attributes(&mut self, node: &Node, known: &[&[&str]]) {
        let known = || known.iter().copied().flatten().copied();
        let own = node
            .attributes
            .iter()
            .filter(|(name, _)| !name.contains(':') && name != "xmlns");
        for (name, value) in own.filter(|(name, _)| known().all(|known| known != name)) {
            let hint = suggestion(name, known());
            let lack = format!("<{}> has no attribute {name}", node.name);
            // Ignoring a misspelt cardinality would turn a prohibition into a demand.
            let says_how_often = CARDINALITIES
                .iter()
                .any(|(word, _)| value.eq_ignore_ascii_case(word));
            match says_how_often || OCCURS.iter().any(|it| it.eq_ignore_ascii_case(name)) {
                true => self.faults.error(node.line, format!("{lack}; write cardinality on a facet, and minOccurs and maxOccurs on <applicability>")),
                false => self.faults.warn(node.line, format!("{lack}, so that is ignored{hint}")),
            }
        }
    }

    fn specification(&mut self, node: &Node) -> Specification {
        let unnamed = || format!("The specification on line {}", node.line);
        let name = node.attribute("name").map_or_else(unnamed, String::from);
        self.faults.specification = Some(name.clone());
        let first_fault = self.faults.found.len();
        let attributes = [
            "name",
            "ifcVersion",
            "identifier",
            "description",
            "instructions",
        ];
        self.expect_attributes(node, &[&attributes, &OCCURS]);
        self.expect_children(node, &["applicability", "requirements"]);
        let (fewest, most) = self.occurrence(node);
        let mut specification = Specification {
            name,
            description: node.attribute("description").map(String::from),
            releases: self.releases(node),
            fewest,
            most,
            applicability: self.applicability(node),
            requirements: self.requirements(node),
            instructions: instructions([node.attribute("instructions")]),
            error: None,
        };
        if specification.is_prohibition() && !specification.requirements.is_empty() {
            self.faults.warn(
                node.line,
                "it prohibits all that it applies to, so its requirements are ignored",
            );
            specification.requirements.clear();
        }
        audit::audit(&mut specification, &mut self.faults);
        let mut own = self.faults.found[first_fault..].iter();
        if let Some(error) = own.find(|fault| fault.severity == Severity::Error) {
            specification.error = Some(cited(error.line.unwrap_or(node.line), &error.message));
        }
        specification
    }

    fn releases(&mut self, node: &Node) -> Vec<Release> {
        let mut releases = Vec::new();
        for name in node
            .attribute("ifcVersion")
            .unwrap_or_default()
            .split_whitespace()
        {
            let release = name.parse::<Release>().ok();
            if !VERSIONS.contains(&name) {
                let taken =
                    release.map_or("ignored".into(), |release| format!("taken for {release}"));
                let sentence = format!(
                    "the ifcVersion {} is none of {}, and is {taken}",
                    Quoted(name),
                    alternatives(&VERSIONS)
                );
                self.faults.warn(node.line, sentence);
            }
            releases.extend(release);
        }
        releases
    }

    /// Version 0.9 had these on the specification itself.
    fn occurrence(&mut self, specification: &Node) -> (usize, Option<usize>) {
        let states_it = |node: &&Node| OCCURS.iter().any(|name| node.attribute(name).is_some());
        let holder = specification.named("applicability").find(states_it);
        if holder.is_none() && states_it(&specification) {
            let sentence = "minOccurs and maxOccurs belong on <applicability>, and are read as if they were there";
            self.faults.warn(specification.line, sentence);
        }
        let holder = holder.unwrap_or(specification);
        let (fewest, most) = self.occurs(holder);
        match (fewest, most) {
            (0 | 1, None) | (0, Some(0)) => {}
            (_, Some(most)) if most < fewest => self.faults.error(holder.line, "minOccurs is above maxOccurs"),
            _ => self.faults.warn(holder.line, "IDS has only required, optional and prohibited; minOccurs and maxOccurs are taken as counts"),
        }
        (fewest, most)
    }

    fn occurs(&mut self, node: &Node) -> (usize, Option<usize>) {
        let [fewest, most] = OCCURS.map(|name| {
            let text = node
                .attribute(name)
                .filter(|text| name == "minOccurs" || *text != "unbounded")?;
            let faulty = || format!("{name} needs a whole number, and has {}", Quoted(text));
            text.parse()
                .ok()
                .or_else(|| self.faults.fail(node.line, faulty()))
        });
        (fewest.unwrap_or(usize::from(most != Some(0))), most)
    }

    fn applicability(&mut self, specification: &Node) -> Vec<Facet> {
        let mut facets = Vec::new();
        let mut is_empty = true;
        for list in specification.named("applicability") {
            self.expect_attributes(list, &[&OCCURS]);
            for node in &list.children {
                is_empty = false;
                if self.cardinality(node) != Cardinality::Required {
                    self.faults
                        .error(node.line, "a facet of the applicability has no cardinality");
                }
                facets.extend(self.facet(node));
            }
        }
        if is_empty {
            self.faults.warn(
                specification.line,
                "its applicability has no facet, so it applies to nothing",
            );
        }
        facets
    }

    fn requirements(&mut self, specification: &Node) -> Vec<Requirement> {
        let mut requirements = Vec::new();
        for node in specification
            .named("requirements")
            .flat_map(|list| &list.children)
        {
            let cardinality = self.cardinality(node);
            requirements.extend(self.facet(node).map(|facet| Requirement {
                demand: wording::demand(&facet, cardinality),
                subject: fields::subject(&facet),
                expected: fields::expected(&facet, cardinality),
                instructions: instructions(
                    [node, specification].map(|it| it.attribute("instructions")),
                ),
                facet,
                cardinality,
                slip: None,
            }));
        }
        requirements
    }

    fn cardinality(&mut self, facet: &Node) -> Cardinality {
        let Some(word) = facet.attribute("cardinality") else {
            if OCCURS.iter().any(|name| facet.attribute(name).is_some()) {
                self.faults.warn(
                    facet.line,
                    "minOccurs and maxOccurs on a facet are taken for its cardinality",
                );
            }
            return match self.occurs(facet) {
                (_, Some(0)) => Cardinality::Prohibited,
                (0, _) => Cardinality::Optional,
                _ => Cardinality::Required,
            };
        };
        match CARDINALITIES
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(word))
        {
            Some((_, cardinality)) => *cardinality,
            None => {
                let sentence = format!(
                    "the cardinality {} is none of required, optional or prohibited",
                    Quoted(word)
                );
                self.faults.error(facet.line, sentence);
                Cardinality::Required
            }
        }
    }

    fn facet(&mut self, node: &Node) -> Option<Facet> {
        let (parameters, attributes): (&[&str], &[&str]) = match &*node.name {
            "entity" => return self.entity(node).map(Facet::Entity),
            "attribute" => (&["name", "value"], &[]),
            "classification" => (&["system", "value"], &[]),
            "property" => (
                &["propertySet", "baseName", "name", "value"],
                &["dataType", "datatype", "measure"],
            ),
            "material" => (&["value"], &[]),
            "partOf" => (&["entity"], &["relation"]),
            other => {
                let facets = [
                    "entity",
                    "attribute",
                    "classification",
                    "property",
                    "material",
                    "partOf",
                ];
                let hint = suggestion(other, facets.into_iter());
                return self
                    .faults
                    .fail(node.line, format!("IDS has no facet <{other}>{hint}"));
            }
        };
        self.expect_parameters(node, parameters);
        self.expect_attributes(node, &[attributes, &OF_ANY_FACET]);
        let value = self.optional(node, "value");
        Some(match &*node.name {
            "attribute" => Facet::Attribute {
                name: self.required(node, "name", Spelling::Trimmed)?,
                value,
            },
            "classification" => Facet::Classification {
                system: self.optional(node, "system"),
                value,
            },
            "property" => Facet::Property(Box::new(PropertyFacet {
                value,
                ..self.property(node)?
            })),
            "material" => Facet::Material(value),
            _ => self.part_of(node)?,
        })
    }

    fn entity(&mut self, node: &Node) -> Option<EntityFacet> {
        self.expect_parameters(node, &["name", "predefinedType"]);
        self.expect_attributes(node, &[&OF_ANY_FACET]);
        Some(EntityFacet {
            predefined_type: self.optional(node, "predefinedType"),
            name: self.required(node, "name", Spelling::Trimmed)?,
        })
    }

    /// All but its value.
    fn property(&mut self, node: &Node) -> Option<PropertyFacet> {
        let is_old = node.named("baseName").next().is_none() && node.named("name").next().is_some();
        if is_old {
            self.faults
                .warn(node.line, "a property's <name> is taken for its <baseName>");
        }
        let spellings = ["dataType", "datatype", "measure"].into_iter();
        let stated = spellings
            .filter_map(|name| Some((name, node.attribute(name)?)))
            .next();
        let data_type = stated.map(|(attribute, name)| match name.to_ascii_uppercase() {
            // Drafts had `Length` for IfcLengthMeasure.
            short if attribute == "measure" && !short.starts_with("IFC") => {
                format!("IFC{short}MEASURE")
            }
            upper => upper,
        });
        if let Some(((attribute, name), upper)) = stated.zip(data_type.as_ref())
            && (attribute != "dataType" || name != upper)
        {
            self.faults.warn(
                node.line,
                format!(
                    "{attribute}={} is taken for dataType={}",
                    Quoted(name),
                    Quoted(upper)
                ),
            );
        }
        let set = self.required(node, "propertySet", Spelling::Exact);
        Some(PropertyFacet {
            line: node.line,
            name: self.required(
                node,
                if is_old { "name" } else { "baseName" },
                Spelling::Exact,
            )?,
            set: set?,
            data_type,
            value: None,
        })
    }

    fn part_of(&mut self, node: &Node) -> Option<Facet> {
        let Some(entity) = node.named("entity").next() else {
            return self.faults.fail(node.line, "<partOf> needs an <entity>");
        };
        let is_old = matches!(&entity.children[..], [only] if matches!(&*only.name, "simpleValue" | "restriction"));
        let whole = if is_old {
            self.faults
                .warn(entity.line, "the value in <entity> is taken for its <name>");
            EntityFacet {
                name: self.constraint(entity, Spelling::Trimmed),
                predefined_type: None,
            }
        } else {
            self.entity(entity)?
        };
        let relation = match node.attribute("relation") {
            Some(text) => Some(self.relation(node.line, text)?),
            None => None,
        };
        Some(Facet::PartOf { whole, relation })
    }

    fn relation(&mut self, line: u32, text: &str) -> Option<PartOf> {
        let spelt = |relation: PartOf| relation.entities().join(" ").to_ascii_uppercase();
        let is_named = |relation: &PartOf| {
            let mut words = text.split_whitespace();
            words.all(|word| {
                relation
                    .entities()
                    .iter()
                    .any(|name| name.eq_ignore_ascii_case(word))
            })
        };
        let Some(relation) = PartOf::ALL.into_iter().find(is_named) else {
            let known = alternatives(&PartOf::ALL.map(spelt));
            return self.faults.fail(
                line,
                format!("the relation {} is none of {known}", Quoted(text)),
            );
        };
        if text != spelt(relation) {
            self.faults.warn(
                line,
                format!(
                    "the relation {} is taken for {}",
                    Quoted(text),
                    spelt(relation)
                ),
            );
        }
        Some(relation)
    }
}
