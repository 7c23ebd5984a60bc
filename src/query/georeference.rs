//! Where a model is on the map.
//!
//! From IFC4 on, a coordinate operation says that. IFC2X3 has none, so by buildingSMART's convention
//! the project or the site has two property sets with the same attributes.

use super::placement::Frame;
use super::units::{Unit, Units};
use crate::error::{Error, ErrorKind, Result};
use crate::model::number::tidied;
use crate::model::{Instance, Model, Value};
use serde::{Deserialize, Serialize};
use std::fmt;

/// The names of IFC2X3's sets. Programs differ in their letter case.
pub(crate) const CONVERSION_SET: &str = "ePSet_MapConversion";
pub(crate) const SYSTEM_SET: &str = "ePSet_ProjectedCRS";

/// The attributes with the position of the origin, in a map conversion and in a rigid operation.
const OFFSETS: [&str; 3] = ["Eastings", "Northings", "OrthogonalHeight"];
const RIGID_OFFSETS: [&str; 3] = ["FirstCoordinate", "SecondCoordinate", "Height"];

/// Where the project's origin is on a map, and how its axes lie there. Lengths are in metres,
/// whatever the file's units.
///
/// ```
/// use ifcxml::{Georeference, LengthUnit, Model, Release};
///
/// let mut model = Model::new(Release::Ifc2x3);
/// model.create_project("Barn", LengthUnit::Millimetre)?;
/// let mut place = Georeference::new("EPSG:27700", 500_000.0, 180_000.0);
/// place.rotation = 90.0;
/// model.set_georeference(&place)?;
/// assert_eq!(model.georeference()?, Some(place));
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Georeference {
    /// The name of the coordinate reference system, such as `EPSG:27700`.
    pub crs: Option<String>,
    /// The name of the system that heights are in.
    pub vertical_datum: Option<String>,
    /// How far east the origin is.
    pub eastings: f64,
    /// How far north the origin is.
    pub northings: f64,
    /// How high the origin is.
    pub orthogonal_height: f64,
    /// The angle from the map's east to the project's x axis, anticlockwise, in degrees.
    pub rotation: f64,
    /// How long a metre of the model is on the map. It is 1, or very near that.
    pub scale: f64,
    /// Whether the system has no map, so that `eastings` and `northings` are angles in degrees.
    /// Only IFC4X3 has such systems.
    pub is_geographic: bool,
}

impl Georeference {
    /// An origin at height 0, with the x axis to the east.
    pub fn new(crs: &str, eastings: f64, northings: f64) -> Self {
        Self {
            crs: Some(crs.into()),
            vertical_datum: None,
            eastings,
            northings,
            orthogonal_height: 0.0,
            rotation: 0.0,
            scale: 1.0,
            is_geographic: false,
        }
    }
}

impl fmt::Display for Georeference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let crs = self.crs.as_deref().unwrap_or("an unnamed system");
        let (east, north, height) = (self.eastings, self.northings, self.orthogonal_height);
        match self.is_geographic {
            true => write!(f, "{crs}: {east}°, {north}°, height {height} m")?,
            false => write!(
                f,
                "{crs}: east {east} m, north {north} m, height {height} m"
            )?,
        }
        if self.rotation != 0.0 {
            write!(f, ", turned {}°", self.rotation)?;
        }
        match self.scale == 1.0 {
            true => Ok(()),
            false => write!(f, ", scale {}", self.scale),
        }
    }
}

impl Model {
    /// Where the model is on the map; `None` if it does not say.
    ///
    /// It is read from the map conversion or rigid operation of the model's 3D context, or else from
    /// the sets `ePSet_MapConversion` and `ePSet_ProjectedCRS` of the project or the site.
    ///
    /// # Errors
    /// If a number or a unit there is missing or faulty.
    pub fn georeference(&self) -> Result<Option<Georeference>> {
        Conversion::all(self)
            .first()
            .map(Conversion::read)
            .transpose()
    }

    /// How many metres the project's unit of length is. With no such unit, it is one.
    pub(crate) fn metres_per_unit(&self) -> Result<f64> {
        let units = Units::new(self);
        let unit = units.of_measure("IfcLengthMeasure", &units.default_scope());
        let metres = unit.ok().and_then(|unit| match unit.index {
            Some(_) => unit.to_si(1.0).filter(|metres| *metres > 0.0),
            None => Some(1.0),
        });
        let message = "the model's length unit is faulty, or its projects have different ones";
        metres.ok_or_else(|| Error::new(ErrorKind::Unit, message))
    }

    /// The context that the model's shapes are in: the first of the type `Model`, or else the first.
    fn main_context(&self) -> Option<Instance<'_>> {
        let contexts = self.population_of("IfcGeometricRepresentationContext");
        let contexts = contexts.filter(|it| it.get("ParentContext").is_none());
        contexts.min_by_key(|it| !is_for_model(*it))
    }

    /// The main context's `WorldCoordinateSystem`.
    pub(crate) fn world_system(&self) -> Frame {
        let axes = self
            .main_context()
            .and_then(|it| it.target("WorldCoordinateSystem"));
        axes.and_then(Frame::of_axes).unwrap_or(Frame::IDENTITY)
    }

    /// The angle from the y axis to true north, anticlockwise, in degrees; `None` if it is not stated.
    pub(crate) fn true_north(&self) -> Option<f64> {
        let north = self.main_context()?.target("TrueNorth")?;
        let ratios = north.get("DirectionRatios")?.as_list()?;
        let ratios: Vec<_> = ratios.map(|it| it.as_f64()).collect::<Option<_>>()?;
        let [x, y] = north_as_by_revit(&ratios).or(ratios.first_chunk().copied())?;
        (x != 0.0 || y != 0.0).then(|| (-x).atan2(y).to_degrees())
    }
}

/// Revit 2013 and 2014 write true north as `(2., x, y)`: the number of dimensions, and then a unit vector.
pub(crate) fn north_as_by_revit(ratios: &[f64]) -> Option<[f64; 2]> {
    match *ratios {
        [2.0, x, y] if (x.hypot(y) - 1.0).abs() < 1e-3 => Some([x, y]),
        _ => None,
    }
}

fn is_for_model(context: Instance<'_>) -> bool {
    let kind = context.text("ContextType");
    kind.is_some_and(|kind| kind.eq_ignore_ascii_case("Model"))
}

/// A coordinate operation and its target system, or the two sets that stand for those.
#[derive(Clone, Copy)]
pub(crate) struct Conversion<'m> {
    pub holder: Instance<'m>,
    pub system: Option<Instance<'m>>,
}

/// What the `Scale` and the `MapUnit` of a conversion mean.
pub(crate) struct MapScale {
    /// The map's unit in metres; `None` if it is the project's, whichever that is.
    pub unit: Option<f64>,
    /// What is left of `Scale` once the units are taken out of it.
    pub factor: f64,
}

impl<'m> Conversion<'m> {
    /// That of the main context comes first.
    pub fn all(model: &'m Model) -> Vec<Self> {
        let source = |it: &Instance<'m>| it.target("SourceCRS");
        let operations = model.population_of("IfcCoordinateOperation");
        let mut operations =
            Vec::from_iter(operations.filter(|it| {
                source(it).is_some_and(|source| source.is_a("IfcRepresentationContext"))
            }));
        operations.sort_by_key(|it| !source(it).is_some_and(is_for_model));
        let mut all = Vec::from_iter(operations.into_iter().map(|holder| Self {
            holder,
            system: holder.target("TargetCRS"),
        }));
        let is_named =
            |set: &Instance<'_>, name| set.name().is_some_and(|it| it.eq_ignore_ascii_case(name));
        // To index the referrers takes longer than to see that there is no such set.
        let mut sets = model.population_of("IfcPropertySet");
        if model.has_indexed_referrers() || sets.any(|set| is_named(&set, CONVERSION_SET)) {
            for owner in model
                .population_of("IfcProject")
                .chain(model.population_of("IfcSite"))
            {
                let sets = owner.property_sets();
                let named = |name| sets.iter().copied().find(|set| is_named(set, name));
                let system = named(SYSTEM_SET);
                all.extend(named(CONVERSION_SET).map(|holder| Self { holder, system }));
            }
        }
        all
    }

    pub fn is_in_sets(&self) -> bool {
        self.holder.is_a("IfcPropertySet")
    }

    pub fn offset_names(&self) -> [&'static str; 3] {
        match self.holder.is_a("IfcRigidOperation") {
            true => RIGID_OFFSETS,
            false => OFFSETS,
        }
    }

    /// The instance and the attribute that have a value: those of the holder, or of its property.
    pub fn place_of(
        holder: Instance<'m>,
        name: &'static str,
    ) -> Option<(Instance<'m>, &'static str)> {
        if !holder.is_a("IfcPropertySet") {
            return holder.get(name).map(|_| (holder, name));
        }
        let mut properties = holder.targets("HasProperties").into_iter();
        let property = properties.rfind(|it| it.name() == Some(name))?;
        Some((property, "NominalValue"))
    }

    fn value(holder: Instance<'m>, name: &'static str) -> Option<Value<'m>> {
        let (instance, attribute) = Self::place_of(holder, name)?;
        instance.get(attribute).filter(|value| !value.is_unset())
    }

    fn fault(&self, reason: impl fmt::Display) -> Error {
        let message = format!(
            "cannot tell where the model is on the map: in {}, {reason}",
            self.holder
        );
        Error::new(ErrorKind::Placement, message).at(self.holder.line().unwrap_or(0), 0)
    }

    /// `None` if it is unset.
    pub fn number(&self, name: &'static str) -> Result<Option<f64>> {
        let number = |value: Value<'_>| {
            let number = value.as_f64().filter(|number| number.is_finite());
            number.ok_or_else(|| self.fault(format_args!("{name} is {value}")))
        };
        Self::value(self.holder, name).map(number).transpose()
    }

    /// The map's unit in metres, if the file states it.
    fn stated_unit(&self) -> Result<Option<f64>> {
        let own = Self::place_of(self.holder, "Eastings").and_then(|(it, _)| it.own_unit());
        let Some(unit) = own.or_else(|| Self::value(self.system?, "MapUnit")) else {
            return Ok(None);
        };
        let metres = match unit.as_instance() {
            Some(unit) => Unit::new(unit).to_si(1.0),
            None => unit.as_str().and_then(metres_in),
        };
        let metres = metres.filter(|metres| *metres > 0.0);
        metres
            .map(Some)
            .ok_or_else(|| self.fault(format_args!("the MapUnit is {unit}")))
    }

    /// By the standard, `Scale` turns the project's unit into the map's. But some programs leave the
    /// units out of it, some invert it, and some leave out a `MapUnit` of metres. No map is a tenth
    /// larger or smaller than the world, so the reading that comes near 1 is the one that was meant.
    pub fn scale(&self) -> Result<MapScale> {
        let project = self.holder.model.metres_per_unit()?;
        let (scale, unit) = (self.number("Scale")?.unwrap_or(1.0), self.stated_unit()?);
        if scale <= 0.0 {
            return Err(self.fault(format_args!("the Scale is {scale}")));
        }
        let ratio = unit.map_or(1.0, |unit| unit / project);
        let reading = |unit, factor| MapScale { unit, factor };
        let by_standard = || reading(unit, scale * ratio);
        let readings = [
            by_standard(),
            reading(unit, scale),
            reading(unit, scale / ratio),
            reading(unit.or(Some(1.0)), scale * unit.unwrap_or(1.0) / project),
        ];
        let meant = readings
            .into_iter()
            .find(|it| (it.factor - 1.0).abs() < 0.1);
        Ok(meant.unwrap_or_else(by_standard))
    }

    fn read(&self) -> Result<Georeference> {
        let text = |name| Some(Self::value(self.system?, name)?.as_str()?.into());
        let MapScale { unit, factor } = self.scale()?;
        let unit = unit.map_or_else(|| self.holder.model.metres_per_unit(), Ok)?;
        let [east, north, height] = self.offset_names();
        let is_angle =
            |value| matches!(value, Value::Typed(it) if it.type_name() == "IfcPlaneAngleMeasure");
        let is_geographic = Self::value(self.holder, east).is_some_and(is_angle);
        let offset = |name| {
            let number = self.number(name)?;
            let number = number.ok_or_else(|| self.fault(format_args!("{name} is missing")))?;
            match is_geographic {
                true => Ok(self.holder.si_value(name)?.unwrap_or(number).to_degrees()),
                false => Ok::<_, Error>(number * unit),
            }
        };
        let own_height = is_geographic
            .then(|| self.holder.si_value(height))
            .transpose()?;
        let (x, y) = (self.number("XAxisAbscissa")?, self.number("XAxisOrdinate")?);
        let (x, y) = (
            x.unwrap_or(if y.is_some() { 0.0 } else { 1.0 }),
            y.unwrap_or(0.0),
        );
        let factor_x = self.number("FactorX")?.or(self.number("ScaleX")?);
        Ok(Georeference {
            crs: text("Name"),
            vertical_datum: text("VerticalDatum"),
            eastings: tidied(offset(east)?),
            northings: tidied(offset(north)?),
            orthogonal_height: tidied(match own_height.flatten() {
                Some(height) => height,
                None => self.number(height)?.unwrap_or(0.0) * unit,
            }),
            rotation: (y.atan2(x).to_degrees() * 1e12).round() / 1e12 + 0.0,
            scale: tidied(factor * factor_x.unwrap_or(1.0)),
            is_geographic,
        })
    }
}

/// The length of a unit that IFC2X3's set gives by name.
fn metres_in(name: &str) -> Option<f64> {
    let letters = name.chars().filter(char::is_ascii_alphabetic);
    let name = String::from_iter(letters)
        .to_lowercase()
        .replace("meter", "metre");
    Some(match name.trim_end_matches('s') {
        "m" | "metre" => 1.0,
        "cm" | "centimetre" => 0.01,
        "mm" | "millimetre" => 0.001,
        "km" | "kilometre" => 1000.0,
        "ft" | "foot" | "feet" => 0.3048,
        "ussurveyfoot" | "ussurveyfeet" => 1200.0 / 3937.0,
        "in" | "inch" => 0.0254,
        _ => return None,
    })
}
