//! What becomes of the numbers of one type, given their unit and the one that they are to have.

use crate::query::units::{Scale, Unit};

/// What becomes of the numbers of one type.
#[derive(Clone, Default)]
pub(super) struct Conversion {
    /// `None` where they stay as they are.
    pub scale: Option<Scale>,
    /// The source's unit, for a property to name instead.
    pub unit: Option<u32>,
    /// Why a number that cannot name its unit cannot be imported.
    pub obstacle: Option<String>,
    /// The kind of unit that the source lacks, if its numbers are taken to be in SI.
    pub assumed: Option<&'static str>,
}

impl Conversion {
    pub fn changes_anything(&self) -> bool {
        self.scale.is_some() || self.obstacle.is_some()
    }

    pub fn between(kind: &'static str, theirs: &Unit, ours: &Unit) -> Self {
        let is_si = |unit: &Unit| {
            unit.scale
                .is_some_and(|scale| scale.agrees_with(Scale::ONE))
        };
        let by = |from: Scale, to: Scale| Self {
            scale: (!from.agrees_with(to)).then(|| from.towards(to)),
            unit: theirs
                .index
                .filter(|_| !from.agrees_with(to) && (from.is_shifted() || to.is_shifted())),
            ..Self::default()
        };
        let refused = |reason: String| Self {
            obstacle: Some(reason),
            ..Self::default()
        };
        let converted = match (theirs.index, ours.index) {
            (None, None) => Self::default(),
            // Without a unit, the only reading that programs agree on is SI.
            (None, _) if is_si(ours) => Self::default(),
            (None, _)
                if kind == "PLANEANGLEUNIT"
                    && let Some(to) = ours.scale =>
            {
                by(Scale::ONE, to)
            }
            (None, _) => refused(format!(
                "the source assigns no {kind}, and this model's is {ours}; assign one there"
            )),
            (_, None)
                if (is_si(theirs) || kind == "PLANEANGLEUNIT")
                    && let Some(from) = theirs.scale =>
            {
                by(from, Scale::ONE)
            }
            (_, None) => refused(format!(
                "it is in {theirs}, and this model assigns no {kind}; assign one here"
            )),
            _ if theirs.agrees_with(ours) => Self::default(),
            _ => match theirs.scale.zip(ours.scale) {
                Some((from, to)) => by(from, to),
                None => refused(format!(
                    "it is in {theirs}, which does not convert to {ours}"
                )),
            },
        };
        let is_better_named = ours.index.is_none() || converted.obstacle.is_some();
        Self {
            assumed: (theirs.index.is_none() && ours.index.is_some()).then_some(kind),
            unit: theirs.index.filter(|_| is_better_named).or(converted.unit),
            ..converted
        }
    }
}
