//! Checks a model against everything that its EXPRESS schema states.

pub(crate) mod evaluator;
mod instances;
mod reading;
mod unique;
mod values;

use super::Finding;
use crate::model::Model;

pub(super) fn findings(model: &Model) -> Vec<Finding> {
    [reading::findings(model), instances::findings(model)].concat()
}
