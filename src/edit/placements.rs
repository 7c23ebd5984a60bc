//! Taking out a placement that no product has any more, while those relative to it stay where they are.
//!
//! IFC2X3 allows no such placement, and in any release it would move others for no visible reason.

use super::value::NewValue;
use crate::error::Result;
use crate::model::{Instance, Model};
use crate::query::placement::Frame;

/// A placement, and where it is in the one above the one that goes.
struct Moved {
    index: u32,
    frame: Frame,
    is_planar: bool,
}

fn is_planar(placement: Instance<'_>) -> bool {
    let axes = placement.target("RelativePlacement");
    axes.is_some_and(|axes| axes.is_a("IfcAxis2Placement2D"))
}

impl Model {
    /// Those that a product has, or that cannot be worked out, are left alone.
    pub(super) fn dissolve_placements(&mut self, placements: &[u32]) -> Result<()> {
        for &index in placements {
            if self.is_live(index)
                && let Some(dependants) = self.dependants_without(index)
            {
                self.dissolve(index, dependants)?;
            }
        }
        Ok(())
    }

    /// `None` unless all that refers to it is a local placement.
    fn dependants_without(&self, index: u32) -> Option<Vec<Moved>> {
        let placement = self.at(index);
        let own = Frame::of(placement).ok()?;
        let moved = |dependant: Instance<'_>| {
            let frame = Frame::of(dependant)
                .ok()
                .filter(|_| dependant != placement)?;
            Some(Moved {
                index: dependant.index,
                frame: own.carry(frame),
                is_planar: is_planar(placement) && is_planar(dependant),
            })
        };
        // What it is relative to must be known, or the others would end up relative to nothing.
        let above = placement.get("PlacementRelTo")?;
        let is_anchored = above.is_unset() || above.as_instance().is_some();
        placement
            .referrers()
            .map(moved)
            .collect::<Option<_>>()
            .filter(|_| is_anchored)
    }

    fn dissolve(&mut self, index: u32, dependants: Vec<Moved>) -> Result<()> {
        let above = NewValue::from(self.at(index).target("PlacementRelTo"));
        let mut unused = vec![index];
        for moved in dependants {
            self.put(moved.index, "PlacementRelTo", &above)?;
            let dependant = self.at(moved.index);
            if Frame::of(dependant).ok() != Some(moved.frame) {
                // Axes are often shared, so they are replaced and not changed.
                unused.extend(dependant.target("RelativePlacement").map(|axes| axes.index));
                let axes = self.make_axes(moved.frame, moved.is_planar)?;
                self.put(moved.index, "RelativePlacement", &NewValue::at(axes))?;
            }
        }
        self.sweep(unused)
    }

    pub(super) fn make_axes(&mut self, frame: Frame, is_planar: bool) -> Result<u32> {
        let (entity, size) = match is_planar {
            true => ("IfcAxis2Placement2D", 2),
            false => ("IfcAxis2Placement3D", 3),
        };
        let mut make = |entity, attribute, vector: [f64; 3]| {
            let made = self.make(entity, &[(attribute, vector[..size].to_vec().into())]);
            made.map(NewValue::at)
        };
        let location = make("IfcCartesianPoint", "Coordinates", frame.origin)?;
        let mut attributes = vec![("Location", location)];
        if (frame.x, frame.z) != (Frame::IDENTITY.x, Frame::IDENTITY.z) {
            attributes.push((
                "RefDirection",
                make("IfcDirection", "DirectionRatios", frame.x)?,
            ));
            if !is_planar {
                attributes.push(("Axis", make("IfcDirection", "DirectionRatios", frame.z)?));
            }
        }
        self.make(entity, &attributes)
    }
}
