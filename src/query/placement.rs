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
    pub fn of_axes(axes: Instance<'_>) -> Option<Self> {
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

    /// Where the outer system is, in this one.
    pub fn inverse(self) -> Self {
        let [x, y, z] = [0, 1, 2].map(|at| [self.x[at], self.y[at], self.z[at]]);
        let origin = [0.0; 3];
        let turned = Self { x, y, z, origin };
        let origin = turned.turn(self.origin.map(|part| -part));
        Self { origin, ..turned }
    }

    /// The same in another unit of length.
    pub fn scaled(self, factor: f64) -> Self {
        let origin = self.origin.map(|part| part * factor);
        Self { origin, ..self }
    }

    /// A turn about the z axis, anticlockwise.
    pub fn turned_by(degrees: f64) -> Self {
        // Right angles are common, and their sines should not be 6e-17.
        let exact = |part: f64| if part.abs() < 1e-15 { 0.0 } else { part };
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let (sine, cosine) = (exact(sine), exact(cosine));
        Self {
            x: [cosine, sine, 0.0],
            y: [0.0 - sine, cosine, 0.0],
            ..Self::IDENTITY
        }
    }

    /// Whether the axes agree but for rounding, and the origins within `distance`.
    pub fn is_near(self, other: Self, distance: f64) -> bool {
        let within =
            |a: Vector, b: Vector, most: f64| (0..3).all(|at| (a[at] - b[at]).abs() <= most);
        within(self.x, other.x, PARALLEL)
            && within(self.z, other.z, PARALLEL)
            && within(self.origin, other.origin, distance)
    }

    /// That of an object placement in the project's coordinates.
    pub fn in_world(mut placement: Instance<'_>) -> Result<Self, String> {
        /// Each product of a longer chain than this would walk it again, so its frames are kept.
        const LONG_CHAIN: usize = 16;
        let model = placement.model;
        let known = |index| {
            let [x, y, z, origin] = *model.known_world_axes().get(&index)?;
            Some(Self { x, y, z, origin })
        };
        let mut chain = Vec::new();
        let mut seen = HashSet::default();
        let mut world = loop {
            if let Some(world) = (chain.len() >= LONG_CHAIN)
                .then(|| known(placement.index))
                .flatten()
            {
                break world;
            }
            if !seen.insert(placement.index) {
                return Err(format!("{placement} is relative to itself"));
            }
            chain.push((placement.index, Self::of(placement)?));
            let Some(above) = placement.get("PlacementRelTo").filter(|it| !it.is_unset()) else {
                break Self::IDENTITY;
            };
            let missing = || format!("the PlacementRelTo of {placement} is {above}");
            placement = above.as_instance().ok_or_else(missing)?;
        };
        // From the top down, so that the result is the same whether or not a part was known.
        let mut memo = (chain.len() >= LONG_CHAIN).then(|| model.known_world_axes());
        for (index, frame) in chain.into_iter().rev() {
            world = world.carry(frame);
            if let Some(memo) = &mut memo {
                memo.insert(index, [world.x, world.y, world.z, world.origin]);
            }
        }
        Ok(world)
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
