//! What becomes of the numbers of one type, given their unit and the one that they are to have.

use crate::model::number::{rounded, tidied};
use crate::query::units::{Scale, Unit};

/// From one unit to another.
#[derive(Clone, Copy)]
pub(super) struct Rescale {
    there: Scale,
    /// The way back, where a number must survive it.
    back: Option<Scale>,
}

impl Rescale {
    /// Rounds each product to fifteen digits, so that no noise in the last bits reaches the file.
    pub fn rounding(from: Scale, to: Scale) -> Self {
        let (there, back) = (from.towards(to), None);
        Self { there, back }
    }

    /// Rounds a product only to a short number that it misses by its last bits, or to the one that
    /// the given number was converted from. So converting there and back changes no digit of a file.
    pub fn reversible(from: Scale, to: Scale) -> Self {
        let (there, back) = (from.towards(to), Some(to.towards(from)));
        Self { there, back }
    }

    pub fn apply(self, number: f64) -> f64 {
        const SHORT: u32 = 12;
        let product = self.there.apply(number);
        let Some(back) = self.back else {
            return tidied(product);
        };
        let short = rounded(product, SHORT);
        let error = 4.0 * f64::EPSILON * product.abs().max(self.there.apply(0.0).abs());
        if (short - product).abs() <= error {
            return short;
        }
        Some(tidied(product))
            .filter(|it| back.apply(*it) == number)
            .unwrap_or(product)
    }
}

/// What becomes of the numbers of one type.
#[derive(Clone, Default)]
pub(super) struct Conversion {
    /// `None` where they stay as they are.
    pub scale: Option<Rescale>,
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
            scale: (!from.agrees_with(to)).then(|| Rescale::rounding(from, to)),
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::edit::LengthUnit;
    use crate::model::Model;
    use crate::schema::Release;

    fn scale_of(unit: LengthUnit) -> Scale {
        let mut model = Model::new(Release::Ifc4);
        let project = model.create_project("P", unit).unwrap();
        model.instance(project).unwrap().units()[0].scale.unwrap()
    }

    #[test]
    fn a_number_of_fifteen_digits_comes_back_as_it_was() {
        let [metre, milli, foot] =
            [LengthUnit::Metre, LengthUnit::Millimetre, LengthUnit::Foot].map(scale_of);
        assert_eq!(
            (
                Rescale::reversible(metre, milli).apply(0.07),
                Rescale::reversible(foot, milli).apply(1.0)
            ),
            (70.0, 304.8)
        );
        for number in [4_539_831.928_69, 4_539_773.159_968_48, -0.1, 1e-7, 123.456] {
            for (from, to) in [(metre, foot), (milli, foot), (foot, metre), (metre, milli)] {
                assert_eq!(
                    Rescale::reversible(to, from)
                        .apply(Rescale::reversible(from, to).apply(number)),
                    number
                );
            }
        }
    }
}
