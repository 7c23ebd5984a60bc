//! What each rule declares.

use super::run::Run;
use crate::model::Instance;
use crate::schema::Release;

pub(super) const CURVES: &str = "the geometry of curves";
pub(super) const REGISTER: &str = "the EPSG register";

pub(crate) struct Rule {
    pub code: &'static str,
    /// That of buildingSMART's definition.
    pub version: u8,
    pub kind: Kind,
    pub releases: &'static [Release],
    /// What a model must or should be like.
    pub sentence: &'static str,
    pub(super) check: Check,
}

#[derive(Clone, Copy, PartialEq, strum::IntoStaticStr)]
pub(crate) enum Kind {
    #[strum(serialize = "implementer_agreement")]
    Agreement,
    #[strum(serialize = "informal_proposition")]
    Proposition,
    #[strum(serialize = "industry_practice")]
    Practice,
}

#[derive(Clone, Copy)]
pub(super) enum Check {
    /// For each instance of these entities and their subtypes.
    Each(
        &'static [&'static str],
        for<'m> fn(&mut Run<'_, 'm>, Instance<'m>),
    ),
    Whole(fn(&mut Run<'_, '_>)),
    /// It is not run, for lack of this.
    Needs(&'static str),
}

impl Rule {
    /// A release stands for its addenda and editions. A rule for all three is for IFC4X1 and IFC4X2 too.
    pub fn applies_to(&self, release: Release) -> bool {
        self.releases == prelude::ALL || self.releases.iter().any(|it| it.is_akin_to(release))
    }

    /// What it needs, if it is not run.
    pub fn need(&self) -> Option<&'static str> {
        match self.check {
            Check::Needs(need) => Some(need),
            _ => None,
        }
    }
}

/// What the file of a family needs.
pub(super) mod prelude {
    pub(in crate::check::normative) use super::Check::*;
    pub(in crate::check::normative) use super::Kind::*;
    pub(in crate::check::normative) use super::{CURVES, REGISTER, Rule};
    pub(in crate::check::normative) use crate::check::normative::run::{Lookups, Run, stated};
    pub(in crate::check::normative) use crate::model::Instance;
    pub(in crate::check::normative) use crate::schema::Release;
    pub(in crate::check::normative) use crate::text::{Quoted, alternatives, counted};

    pub const IFC2X3: Release = Release::Ifc2x3;
    pub const IFC4: Release = Release::Ifc4;
    pub const IFC4X3: Release = Release::Ifc4x3;
    pub const ALL: &[Release] = &[IFC2X3, IFC4, IFC4X3];
}
