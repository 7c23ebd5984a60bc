//! Validating what Serde has read, before it is in any model.

use super::{FindingKind, Validation};
use crate::error::{Error, ErrorKind, Result};
use crate::model::Model;
use crate::typed::{Document, EntityType};

/// Checks one struct by itself: its mandatory attributes, the rules of their types, and the entity's
/// where rules. What must point at such an instance in a model is not asked of it.
///
/// ```
/// # #[cfg(feature = "ifc4")] {
/// let xml = r#"<IfcEngine GlobalId="0xScRe4drECQ4DMSqUjd6d" PredefinedType="userdefined"/>"#;
/// let engine: ifcxml::ifc4::IfcEngine = ifcxml::from_str(xml)?;
/// let validation = ifcxml::validate_value(&engine)?;
/// assert_eq!(validation.findings()[0].rule.as_deref(), Some("IfcEngine.CorrectPredefinedType"));
/// # }
/// # Ok::<(), ifcxml::Error>(())
/// ```
///
/// # Errors
/// If the value refers to other instances. Only their model can check that, with
/// [`Model::validate_instance`].
pub fn validate_value<T: EntityType>(value: &T) -> Result<Validation> {
    let mut model = Model::new(T::RELEASE);
    let instance = model.insert(value).map_err(explain_reference)?;
    let mut validation = model.validate_instance(instance)?;
    let findings = &mut validation.findings;
    findings.retain(|finding| finding.kind != FindingKind::InverseCardinality);
    // These would name the instance in a model that the caller never sees.
    for finding in findings {
        (finding.id, finding.instance) = (None, None);
    }
    Ok(validation)
}

/// In an empty model, every reference is one that is not found.
fn explain_reference(error: Error) -> Error {
    if error.kind() != ErrorKind::NotFound {
        return error;
    }
    let message = "the value refers to other instances, so it cannot be checked alone; \
        put it in their model, and call validate_instance";
    Error::new(ErrorKind::Usage, message)
}

impl<E: EntityType> Document<E> {
    /// As [`Model::validate`]. A finding's `instance` is a key of [`instances`](Self::instances).
    ///
    /// # Errors
    /// As [`to_model`](Self::to_model).
    pub fn validate(&self) -> Result<Validation> {
        let mut validation = self.to_model()?.validate();
        let ids = Vec::from_iter(self.instances.keys());
        // The model numbers the instances afresh, in the order of the keys.
        for finding in &mut validation.findings {
            finding.instance = finding.instance.map(|id| *ids[id.index as usize]);
        }
        Ok(validation)
    }
}
