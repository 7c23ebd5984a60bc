//! Where a product is: the product of its chain of local placements.
//!
//! A grid or linear placement is a point on curves, and this crate computes no geometry.

use super::units::Units;
use crate::error::{Error, ErrorKind, Result};
use crate::model::Instance;
use foldhash::HashSet;

pub(crate) type Vector = [f64; 3];

const X: Vector = [1.0, 0.0, 0.0];
const Y: Vector = [0.0, 1.0, 0.0];
const Z: Vector = [0.0, 0.0, 1.0];

/// Two directions whose angle has a smaller sine than this are parallel.
const PARALLEL: f64 = 1e-9;

/// A right-handed coordinate system, given in another one. The origin is in the file's unit.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Frame {
    pub x: Vector,
    pub y: Vector,
    pub z: Vector,
    pub origin: Vector,
}

pub(crate) fn cross(a: Vector, b: Vector) -> Vector {
    [0, 1, 2].map(|at| a[(at + 1) % 3] * b[(at + 2) % 3] - a[(at + 2) % 3] * b[(at + 1) % 3])
}

/// `None` if it is no longer than `least`.
fn normalised(vector: Vector, least: f64) -> Option<Vector> {
    let length = vector[0].hypot(vector[1]).hypot(vector[2]);
    (length > least && length.is_finite()).then(|| vector.map(|part| part / length))
}

/// The two or three numbers of a point or direction.
fn numbers(holder: Instance<'_>, attribute: &str) -> Option<Vector> {
    let list = holder.get(attribute)?.as_list();
    let list = list.filter(|list| matches!(list.len(), 2 | 3))?;
    let mut vector = [0.0; 3];
    for (part, value) in vector.iter_mut().zip(list) {
        *part = value.as_f64().filter(|number| number.is_finite())?;
    }
    Some(vector)
}

impl Frame {
    pub const IDENTITY: Self = Self {
        x: X,
        y: Y,
        z: Z,
        origin: [0.0; 3],
    };

    /// That of an `IfcAxis2Placement3D` or `2D`, as the standard's `IfcBuildAxes` has it.
    fn of_axes(axes: Instance<'_>) -> Option<Self> {
        let direction = |name, default| match axes.get(name).filter(|value| !value.is_unset()) {
            Some(value) => normalised(numbers(value.as_instance()?, "DirectionRatios")?, 0.0),
            None => Some(default),
        };
        let z = direction("Axis", Z)?;
        let is_along_x = normalised(cross(z, X), PARALLEL).is_none();
        // The direction of reference need not be at a right angle to the axis.
        let reference = direction("RefDirection", if is_along_x { Y } else { X })?;
        let y = normalised(cross(z, reference), PARALLEL)?;
        Some(Self {
            x: cross(y, z),
            y,
            z,
            origin: numbers(axes.target("Location")?, "Coordinates")?,
        })
    }

    /// That of an object placement, in the one that it is relative to.
    pub fn of(placement: Instance<'_>) -> Result<Self, String> {
        if !placement.is_a("IfcLocalPlacement") {
            return Err(format!(
                "{placement} needs the geometry of curves, which ifcxml does not compute"
            ));
        }
        let axes = placement.target("RelativePlacement");
        axes.and_then(Self::of_axes)
            .ok_or_else(|| format!("{placement} has no sound location and axes"))
    }

    fn turn(self, vector: Vector) -> Vector {
        let [x, y, z] = vector;
        // Adding zero turns -0 into 0.
        [0, 1, 2].map(|at| self.x[at] * x + self.y[at] * y + self.z[at] * z + 0.0)
    }

    /// Where a frame that is given in this one is, in the one that this is given in.
    pub fn carry(self, inner: Self) -> Self {
        let offset = self.turn(inner.origin);
        Self {
            x: self.turn(inner.x),
            y: self.turn(inner.y),
            z: self.turn(inner.z),
            origin: [0, 1, 2].map(|at| self.origin[at] + offset[at]),
        }
    }

    fn in_world(mut placement: Instance<'_>) -> Result<Self, String> {
        let mut frame = Self::IDENTITY;
        let mut seen = HashSet::default();
        while seen.insert(placement.index) {
            frame = Self::of(placement)?.carry(frame);
            match placement.get("PlacementRelTo").filter(|it| !it.is_unset()) {
                None => return Ok(frame),
                Some(above) => {
                    let missing = || format!("the PlacementRelTo of {placement} is {above}");
                    placement = above.as_instance().ok_or_else(missing)?;
                }
            }
        }
        Err(format!("{placement} is relative to itself"))
    }
}

impl Instance<'_> {
    /// Where a product is in the project's coordinates, as the rows of a 4 × 4 matrix. The first
    /// three columns are its own x, y and z axes, and the last is its origin, in metres. A file that
    /// assigns no length unit is taken to be in metres. A map conversion is not applied.
    ///
    /// # Errors
    /// Of kind [`NotFound`](ErrorKind::NotFound) if it has no placement, and of kind
    /// [`Placement`](ErrorKind::Placement) if that is faulty, or is on a grid or an alignment. Of
    /// kind [`Partial`](ErrorKind::Partial) if the model was read without geometry.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/cabin.ifc")?;
    /// let door = model.instances_of("IfcDoor")?.next().unwrap();
    /// let [x, y, z, _] = door.world_placement()?.map(|row| row[3]);
    /// assert_eq!((x, y, z), (10.0, 21.0, 0.5));
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn world_placement(self) -> Result<[[f64; 4]; 4]> {
        self.model
            .refuse_if_partial(format_args!("tell where {self} is"))?;
        let failure = |kind, reason: String| {
            Error::new(kind, format!("cannot tell where {self} is: {reason}"))
        };
        let Some(value) = self.get("ObjectPlacement").filter(|it| !it.is_unset()) else {
            return Err(failure(ErrorKind::NotFound, "it has no placement".into()));
        };
        let placement = value.as_instance();
        let Frame { x, y, z, origin } = placement
            .ok_or_else(|| format!("its placement is {value}"))
            .and_then(Frame::in_world)
            .map_err(|reason| failure(ErrorKind::Placement, reason))?;
        let units = Units::new(self.model);
        let unit = units.of_measure("IfcLengthMeasure", &units.scope(self, self));
        let unit = unit.map_err(|ambiguous| ambiguous.about("ObjectPlacement", self))?;
        let in_metres = |length| match unit.index {
            // Nothing is nothing even in a faulty unit.
            Some(_) if length != 0.0 => unit.to_si(length),
            _ => Some(length),
        };
        let mut matrix = [[0.0, 0.0, 0.0, 1.0]; 4];
        for (at, row) in matrix.iter_mut().enumerate().take(3) {
            let unconverted = || failure(ErrorKind::Unit, "the length unit is faulty".into());
            let length = in_metres(origin[at]).ok_or_else(unconverted)?;
            *row = [x[at], y[at], z[at], length];
        }
        Ok(matrix)
    }
}
