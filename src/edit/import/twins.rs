//! Which instance of the target stands for one of the source, so that it need not be copied.

use crate::edit::closure::OWNERS;
use crate::edit::roles::Kind;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Instance, Model, Value};
use crate::query::units::Units;
use crate::schema::rules::Program;
use foldhash::HashMap;

/// The resources that a model has once each, and that are reused if they are equal in full.
pub(in crate::edit) const SHARED: [&str; 17] = [
    "IfcClassification",
    "IfcClassificationReference",
    "IfcDerivedUnit",
    "IfcDocumentInformation",
    "IfcMaterial",
    "IfcMaterialConstituentSet",
    "IfcMaterialLayerSet",
    "IfcMaterialList",
    "IfcMaterialProfileSet",
    "IfcMonetaryUnit",
    "IfcNamedUnit",
    "IfcOrganization",
    "IfcOwnerHistory",
    "IfcPerson",
    "IfcPersonAndOrganization",
    "IfcPresentationStyle",
    "IfcPropertyEnumeration",
];

/// Two resources that take more instances than this to tell apart count as different.
const MOST_COMPARED: usize = 2000;

pub(in crate::edit) struct Twins<'t> {
    target: &'t Model,
    /// The target's project, or else its library.
    pub context: Option<u32>,
}

impl<'t> Twins<'t> {
    pub fn new(target: &'t Model) -> Self {
        let units = Units::new(target);
        let contexts = units.contexts_in(&units.default_scope());
        Self {
            target,
            context: contexts.first().map(|context| context.index),
        }
    }

    /// By GlobalId: its own, or that of the object that it belongs to.
    pub fn by_identity(&self, instance: Instance<'_>) -> Option<u32> {
        let twin = match instance.model.role(instance.index).kind {
            Kind::Relationship => None,
            // Whatever the source's project or library has, the target's is to have.
            Kind::Object if instance.is_a("IfcContext") || instance.is_a("IfcProject") => {
                return self.context;
            }
            // A set may have been edited here since, so its content must be compared too.
            Kind::Definition if instance.is_a("IfcPropertySetDefinition") => None,
            Kind::Object | Kind::Definition => self.by_global_id(instance),
            Kind::Resource => match instance.entity().name() {
                "IfcGeometricRepresentationContext" | "IfcGeometricRepresentationSubContext" => {
                    self.representation_context(instance)
                }
                "IfcApplication" => clash(self.target, instance),
                "IfcLocalPlacement"
                | "IfcGridPlacement"
                | "IfcLinearPlacement"
                | "IfcGridAxis"
                | "IfcRepresentationMap" => self.through_owner(instance),
                _ => None,
            },
        };
        twin.map(|twin| twin.index)
    }

    fn by_global_id(&self, instance: Instance<'_>) -> Option<Instance<'t>> {
        self.target.by_global_id(instance.global_id()?)
    }

    /// What has the same place in the twin of the object that has it.
    fn through_owner(&self, instance: Instance<'_>) -> Option<Instance<'t>> {
        let model = instance.model;
        let mut twins = Vec::new();
        for (owner, key) in model.sifted_referrers(instance.index, OWNERS) {
            let owner = model.at(owner);
            let (attribute, _) = owner.attributes().nth(key.into())?;
            let theirs = owner.targets(attribute.name());
            // If several share it and one of them is new, that one needs its own.
            let ours = self.by_global_id(owner)?.targets(attribute.name());
            let place = theirs.iter().position(|it| *it == instance)?;
            twins.extend((ours.len() == theirs.len()).then(|| ours[place]));
        }
        twins.first().copied()
    }

    pub fn representation_context(&self, context: Instance<'_>) -> Option<Instance<'t>> {
        let purpose = purpose_of(context);
        let mut known = self
            .target
            .population_of("IfcGeometricRepresentationContext");
        known.find(|known| {
            known.entity().name() == context.entity().name() && purpose_of(*known) == purpose
        })
    }

    /// A GlobalId that stands for another kind of thing here is a clash, and no twin.
    pub fn check_kind(&self, instance: Instance<'_>, twin: u32) -> Result<()> {
        let twin = self.target.at(twin);
        let is_alike = twin.is_a(instance.entity().name()) || instance.is_a(twin.entity().name());
        if is_alike || Some(twin.index) == self.context || instance.global_id().is_none() {
            return Ok(());
        }
        let message =
            format!("{instance} has the GlobalId of this model's {twin}; give one of them another");
        Err(Error::new(ErrorKind::Type, message))
    }

    /// For an instance of the stage, whose stand-ins have the twins in `known`.
    pub fn by_content(&self, instance: Instance<'_>, known: &HashMap<u32, u32>) -> Option<u32> {
        if let Some(twin) = known.get(&instance.index) {
            return Some(*twin);
        }
        let is_equal = |candidate: &Instance<'_>| {
            let mut comparison = Comparison {
                known,
                budget: MOST_COMPARED,
            };
            comparison.instances(instance, *candidate, None)
        };
        let twin = if instance.is_a("IfcPropertySetDefinition") {
            self.by_global_id(instance).filter(is_equal)
        } else if SHARED.iter().any(|entity| instance.is_a(entity)) {
            self.target
                .population_of(instance.entity().name())
                .find(is_equal)
        } else {
            None
        };
        twin.map(|twin| twin.index)
    }
}

/// What two representation contexts must agree in, for one to stand for the other.
pub(in crate::edit) fn purpose_of(context: Instance<'_>) -> Vec<String> {
    let names = match context.get("ParentContext").is_some() {
        true => ["ContextType", "ContextIdentifier", "TargetView"].as_slice(),
        false => &["ContextType", "CoordinateSpaceDimension"],
    };
    let values = names.iter().filter_map(|name| context.get(name));
    values.map(|value| value.meaning().to_lowercase()).collect()
}

/// The instance of `target` with which a copy of this one would break a UNIQUE clause on text.
pub(in crate::edit) fn clash<'t>(
    target: &'t Model,
    instance: Instance<'_>,
) -> Option<Instance<'t>> {
    let tables = target.tables;
    Program::of(target.release())
        .uniques
        .iter()
        .find_map(|clause| {
            let entity = tables.entity(clause.entity).name;
            let names = clause.positions.iter();
            let names = names.map(|at| tables.attribute(clause.entity, (*at).into()).name);
            let agrees = |other: &Instance<'_>| {
                names.clone().all(|name| {
                    instance
                        .text(name)
                        .is_some_and(|it| Some(it) == other.text(name))
                })
            };
            let applies = entity != "IfcRoot" && instance.is_a(entity);
            applies.then(|| target.population_of(entity).find(agrees))?
        })
}

/// Holds an instance of the stage against one of the target, with all that they use and that describes them.
struct Comparison<'k> {
    known: &'k HashMap<u32, u32>,
    budget: usize,
}

impl Comparison<'_> {
    /// `pointer` is the attribute that leads back to where the comparison came from.
    fn instances(&mut self, new: Instance<'_>, old: Instance<'_>, pointer: Option<u8>) -> bool {
        if let Some(twin) = self.known.get(&new.index) {
            return *twin == old.index;
        }
        if new.entity_id() != old.entity_id() || self.budget == 0 {
            return false;
        }
        self.budget -= 1;
        let attributes = new
            .entity()
            .attributes()
            .filter(|it| it.name() != "OwnerHistory");
        let mut positions = attributes
            .map(|it| it.position)
            .filter(|at| Some(*at as u8) != pointer);
        if !positions.all(|at| self.values(new.value(at), old.value(at))) {
            return false;
        }
        let [new, old] = [new, old].map(attachments);
        new.len() == old.len()
            && new.into_iter().all(|(new, pointer)| {
                old.iter()
                    .any(|(old, _)| self.instances(new, *old, Some(pointer)))
            })
    }

    fn values(&mut self, new: Value<'_>, old: Value<'_>) -> bool {
        match (new, old) {
            (Value::Instance(new), Value::Instance(old)) => self.instances(new, old, None),
            (Value::List(new), Value::List(old)) => {
                new.len() == old.len() && new.zip(old).all(|(new, old)| self.values(new, old))
            }
            (new, old) => new == old,
        }
    }
}

/// What describes a material or a profile, each with its pointer. Other resources have nothing that
/// matters, and may have very many referrers.
fn attachments(instance: Instance<'_>) -> Vec<(Instance<'_>, u8)> {
    let model = instance.model;
    let name = instance.entity().name();
    if !name.starts_with("IfcMaterial") && !name.ends_with("ProfileDef") {
        return Vec::new();
    }
    let referrers = model.referrers().of(instance.index);
    referrers
        .filter(|(source, key)| model.role(*source).subject == Some(*key))
        .map(|(source, key)| (model.at(source), key))
        .collect()
}
