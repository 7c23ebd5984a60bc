//! Early editions of IFC4X3 give a map conversion a scale for each axis. ADD2 has a subtype for that,
//! whose `Scale` only converts the unit, and whose three factors are multiplied with it.

use super::is_set;
use crate::migrate::plan::{New, Plan};
use crate::model::number::tidied;
use crate::query::georeference::Conversion;

const OTHER_AXES: [&str; 2] = ["ScaleY", "ScaleZ"];

pub(super) fn run(plan: &mut Plan<'_>) {
    for holder in plan.all("IfcMapConversion") {
        if holder.is_a("IfcMapConversionScaled") {
            continue;
        }
        let scale_or = |name, unset| {
            if is_set(holder, name) {
                holder.number(name)
            } else {
                Some(unset)
            }
        };
        let Some(x) = scale_or("Scale", 1.0) else {
            continue;
        };
        let [Some(y), Some(z)] = OTHER_AXES.map(|it| scale_or(it, x)) else {
            continue;
        };
        if !OTHER_AXES.iter().any(|it| is_set(holder, it)) {
            continue;
        }
        for name in OTHER_AXES {
            plan.take(holder, name);
        }
        if x == y && x == z {
            let sentence =
                "IfcMapConversion.ScaleY and ScaleZ only repeated Scale, and were dropped";
            plan.notes.change(holder, &[sentence]);
            continue;
        }
        let system = holder.target("TargetCRS");
        let own_factor = Conversion { holder, system }.scale().map(|it| it.factor);
        // However the scale is shared out, the products are the old scales.
        let of_units = own_factor.map(|it| tidied(x / it)).ok();
        let of_units = of_units.filter(|it| it.is_normal()).unwrap_or(1.0);
        plan.retype(holder, "IfcMapConversionScaled");
        plan.set(holder, "Scale", New::Real(of_units));
        for (name, scale) in [("FactorX", x), ("FactorY", y), ("FactorZ", z)] {
            plan.set(holder, name, New::Real(tidied(scale / of_units)));
        }
    }
}
