//! Moving what is in one model's coordinates to the same spot on the map in another's.

use super::value::NewValue;
use crate::error::{Error, ErrorKind, Result};
use crate::model::warning::{WarningKind, Warnings};
use crate::model::{Instance, Model};
use crate::query::georeference::Georeference;
use crate::query::placement::Frame;
use crate::text::Quoted;

/// Two positions that are nearer than this, in a model's own unit, differ only by rounding.
pub(super) const ROUNDING: f64 = 1e-7;

/// Where the source's coordinate system is in the target's, in the target's unit; `None` if they are the same.
pub(super) fn between(
    source: &Model,
    target: &Model,
    warnings: &mut Warnings,
) -> Result<Option<Frame>> {
    let mut assume = |detail: String| warnings.note(WarningKind::AssumedPosition, detail);
    let frame = match (source.georeference()?, target.georeference()?) {
        (Some(theirs), Some(ours)) => {
            let on_map = on_one_map(&theirs, &ours, &mut assume)?;
            let (their_unit, our_unit) = (source.metres_per_unit()?, target.metres_per_unit()?);
            // A map conversion starts from the context's world coordinate system.
            let their_world = source.world_system().scaled(their_unit / our_unit);
            let frame = on_map.scaled(1.0 / our_unit).carry(their_world.inverse());
            target.world_system().carry(frame)
        }
        (theirs, ours) => {
            match (theirs, ours) {
                (Some(place), _) => {
                    assume(format!("only the added model is on the map, at {place}"))
                }
                (_, Some(place)) => assume(format!(
                    "the added model is not on the map, and the other is at {place}"
                )),
                _ => {}
            }
            match (source.true_north(), target.true_north()) {
                (Some(theirs), Some(ours)) => Frame::turned_by(ours - theirs),
                (Some(north), None) | (None, Some(north)) if north.abs() > ROUNDING => {
                    assume(format!("only one of them has a true north, at {north:.3}°"));
                    Frame::IDENTITY
                }
                _ => Frame::IDENTITY,
            }
        }
    };
    Ok((!frame.is_near(Frame::IDENTITY, ROUNDING)).then_some(frame))
}

/// Where one origin is from the other, in metres.
fn on_one_map(
    theirs: &Georeference,
    ours: &Georeference,
    assume: &mut dyn FnMut(String),
) -> Result<Frame> {
    let refusal = |reason: String| {
        let advice = "ifcxml does not convert between those; give both models one system, with set_georeference";
        Err(Error::new(
            ErrorKind::Placement,
            format!("{reason}, and {advice}"),
        ))
    };
    let plain = |name: &str| name.replace(' ', "").to_uppercase();
    for (what, theirs, ours) in [
        ("coordinate reference system", &theirs.crs, &ours.crs),
        (
            "vertical datum",
            &theirs.vertical_datum,
            &ours.vertical_datum,
        ),
    ] {
        if let Some((theirs, ours)) = theirs.as_ref().zip(ours.as_ref())
            && plain(theirs) != plain(ours)
        {
            return refusal(format!(
                "its {what} is {}, this model's is {}",
                Quoted(theirs),
                Quoted(ours)
            ));
        }
    }
    if theirs.crs.is_some() != ours.crs.is_some() {
        assume("only one of them names its coordinate reference system".into());
    }
    let offset = [
        theirs.eastings - ours.eastings,
        theirs.northings - ours.northings,
        theirs.orthogonal_height - ours.orthogonal_height,
    ];
    let stretch = (theirs.scale / ours.scale - 1.0).abs();
    let is_geographic = theirs.is_geographic || ours.is_geographic;
    if is_geographic && offset[..2] != [0.0; 2] || stretch > 0.01 {
        return refusal(format!("it is at {theirs}, this model is at {ours}"));
    }
    if stretch > 1e-9 {
        assume(format!(
            "their scales on the map differ by {:.1} mm in 100 m; the origins agree, and sizes stay",
            stretch * 1e5
        ));
    }
    let origin = offset.map(|part| part / ours.scale);
    let turned = Frame::turned_by(theirs.rotation);
    Ok(Frame::turned_by(-ours.rotation).carry(Frame { origin, ..turned }))
}

/// What a placement's position is measured from.
pub(super) enum Anchor<'m> {
    World,
    Placement(Instance<'m>),
}

impl<'m> Anchor<'m> {
    /// `None` for a placement that goes wherever its grid does, or whose anchor is missing.
    pub fn of(placement: Instance<'m>) -> Option<Self> {
        match placement.get("PlacementRelTo").filter(|it| !it.is_unset()) {
            _ if placement.is_a("IfcGridPlacement") => None,
            None => Some(Self::World),
            Some(above) => above.as_instance().map(Self::Placement),
        }
    }
}

impl Model {
    /// Moves each placement by a frame that is given in its anchor.
    pub(super) fn move_placements(&mut self, moves: Vec<(u32, Frame)>) -> Result<()> {
        let mut unused = Vec::new();
        for (index, by) in moves {
            if by.is_near(Frame::IDENTITY, ROUNDING) {
                continue;
            }
            let placement = self.at(index);
            let own = Frame::of(placement).map_err(|reason| {
                let message = format!(
                    "the models' coordinates differ, and a placement cannot be moved: {reason}"
                );
                Error::new(ErrorKind::Placement, message)
            })?;
            // Axes are often shared, so they are replaced and not changed.
            unused.extend(placement.target("RelativePlacement").map(|axes| axes.index));
            let axes = self.make_axes(by.carry(own), false)?;
            self.put(index, "RelativePlacement", &NewValue::at(axes))?;
        }
        self.sweep(unused)
    }
}
