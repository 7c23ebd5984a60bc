//! Giving an object a code in a classification system.

use super::value::NewValue;
use super::watch::Watch;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Id, Instance, Model};
use crate::query::relations::Relations;
use crate::schema::Release;
use crate::text::Quoted;

impl Model {
    /// Gives an object or type a code in a classification system. It keeps the codes that it has.
    ///
    /// The system and the reference are made unless the model has them, and are shared by all that
    /// have the code. Returns the reference, so that you can give it a Name or a Location.
    ///
    /// ```
    /// let mut model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let pump = model.instances_of("IfcPump")?.next().unwrap().id();
    /// let reference = model.classify(pump, "Uniclass 2015", "Pr_65_53")?;
    /// model.set_attribute(reference, "Name", "Pump products")?;
    /// assert_eq!(model.instance(pump).unwrap().classifications()[0].id(), reference);
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the instance is no object or type, or the system or the code is empty.
    pub fn classify(&mut self, object: impl Into<Id>, system: &str, code: &str) -> Result<Id> {
        let object = self.present(object.into())?;
        let subject = format!("cannot classify {object} as {}", Quoted(code));
        if system.is_empty() || code.is_empty() {
            let error = Error::new(
                ErrorKind::Usage,
                "the system and the code must not be empty",
            );
            return Err(error.prefixed(subject));
        }
        if !object.is_a("IfcRoot") {
            let message =
                "only an object or a type can be classified here, and not a material or the like";
            return Err(Error::new(ErrorKind::Type, message).prefixed(subject));
        }
        let (relation, object) = (Relations::of(object).classification[0], object.index);
        let reference = self.atomically(|model| {
            let reference = model.reference_for(system, code)?;
            let mut watch = Watch::default();
            model.relate(relation, &[], reference, vec![object], &mut watch)?;
            watch.check(model).map(|()| reference)
        });
        Ok(self
            .at(reference.map_err(|error| error.prefixed(subject))?)
            .id())
    }

    fn reference_for(&mut self, system: &str, code: &str) -> Result<u32> {
        let is_old = self.release() == Release::Ifc2x3;
        let code_attribute = if is_old {
            "ItemReference"
        } else {
            "Identification"
        };
        let is_system =
            |it: &Instance<'_>| it.name() == Some(system) && it.is_a("IfcClassification");
        let known = self.population_of("IfcClassificationReference").find(|it| {
            it.text(code_attribute) == Some(code)
                && it.classification_chain().any(|it| is_system(&it))
        });
        if let Some(known) = known {
            return Ok(known.index);
        }
        let known = self.population_of("IfcClassification").find(is_system);
        let source = match known {
            Some(known) => known.index,
            None => {
                let mut attributes = vec![("Name", NewValue::from(system))];
                // IFC2X3 demands these two.
                if is_old {
                    attributes.extend(["Source", "Edition"].map(|name| (name, "Unknown".into())));
                }
                self.make("IfcClassification", &attributes)?
            }
        };
        let attributes = [
            (code_attribute, code.into()),
            ("ReferencedSource", NewValue::at(source)),
        ];
        self.make("IfcClassificationReference", &attributes)
    }
}
