//! Where the formats meet: each one's parser judges the text of its kind that another carried.
//!
//! [`checks`](super::checks) says why. This module sits above the formats, and none imports it.

use super::checks::KeptChecks;
use super::step::kept::{is_header_statement, is_parameter, is_statement_of};
use super::xml::tokenizer::{is_one_element, undeclared_prefixes};

pub(super) static CHECKS: KeptChecks = KeptChecks {
    is_one_element,
    undeclared_prefixes,
    is_parameter,
    is_statement_of,
    is_header_statement,
};
