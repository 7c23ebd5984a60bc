//! A new project, with the units and the contexts that every model needs.

use super::value::NewValue;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Id, Model};
use crate::query::placement::Frame;

/// The unit of a project's lengths. It parses from its symbol.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, strum::EnumString)]
#[non_exhaustive]
pub enum LengthUnit {
    /// m
    #[strum(serialize = "m")]
    Metre,
    /// cm
    #[strum(serialize = "cm")]
    Centimetre,
    /// mm
    #[strum(serialize = "mm")]
    Millimetre,
    /// 0.3048 m
    #[strum(serialize = "ft")]
    Foot,
    /// 0.0254 m
    #[strum(serialize = "in")]
    Inch,
}

impl LengthUnit {
    pub(super) fn metres(self) -> f64 {
        match self {
            Self::Metre => 1.0,
            Self::Centimetre => 0.01,
            Self::Millimetre => 0.001,
            Self::Foot => 0.3048,
            Self::Inch => 0.0254,
        }
    }
}

/// The other units, each of which is the coherent one of SI.
const SI_UNITS: [&str; 13] = [
    "AREAUNIT",
    "VOLUMEUNIT",
    "PLANEANGLEUNIT",
    "MASSUNIT",
    "TIMEUNIT",
    "THERMODYNAMICTEMPERATUREUNIT",
    "FORCEUNIT",
    "PRESSUREUNIT",
    "ENERGYUNIT",
    "POWERUNIT",
    "FREQUENCYUNIT",
    "ELECTRICCURRENTUNIT",
    "ELECTRICVOLTAGEUNIT",
];

impl Model {
    /// Adds a project with a 3D context and its `Body` subcontext. Lengths are in the given unit,
    /// and all else in SI: m², m³, rad, kg, s, K, N, Pa, J, W, Hz, A and V.
    ///
    /// [`aggregate`](Self::aggregate) has an example.
    ///
    /// # Errors
    /// If the model has a project already.
    pub fn create_project(&mut self, name: &str, lengths: LengthUnit) -> Result<Id> {
        if let Some(project) = self.population_of("IfcProject").next() {
            let message = format!("a model has one project, and this has {project}");
            return Err(Error::new(ErrorKind::Usage, message));
        }
        let project = self.atomically(|model| {
            let attributes = [
                ("Name", name.into()),
                ("UnitsInContext", model.make_units(lengths)?),
                ("RepresentationContexts", [model.make_context()?].into()),
            ];
            model.make("IfcProject", &attributes)
        })?;
        Ok(self.at(project).id())
    }

    fn make_units(&mut self, lengths: LengthUnit) -> Result<NewValue> {
        let mut units = vec![NewValue::at(self.make_length_unit(lengths)?)];
        for kind in SI_UNITS {
            units.push(NewValue::at(self.make_coherent_unit(kind)?));
        }
        self.make("IfcUnitAssignment", &[("Units", units.into())])
            .map(NewValue::at)
    }

    pub(super) fn make_length_unit(&mut self, unit: LengthUnit) -> Result<u32> {
        match unit {
            LengthUnit::Metre => self.make_metre(None),
            LengthUnit::Centimetre => self.make_metre(Some("CENTI")),
            LengthUnit::Millimetre => self.make_metre(Some("MILLI")),
            LengthUnit::Foot => self.make_converted_unit("foot", unit.metres()),
            LengthUnit::Inch => self.make_converted_unit("inch", unit.metres()),
        }
    }

    fn make_metre(&mut self, prefix: Option<&str>) -> Result<u32> {
        self.make_si_unit("LENGTHUNIT", prefix, "METRE")
    }

    fn make_converted_unit(&mut self, name: &str, metres: f64) -> Result<u32> {
        let exponents = self.release().entity_or_error("IfcDimensionalExponents")?;
        let exponents = exponents.attributes().map(|exponent| {
            let is_length = exponent.name() == "LengthExponent";
            (exponent.name(), i64::from(is_length).into())
        });
        let dimensions = self.make("IfcDimensionalExponents", &Vec::from_iter(exponents))?;
        let factor = [
            (
                "ValueComponent",
                NewValue::typed("IfcLengthMeasure", metres),
            ),
            ("UnitComponent", NewValue::at(self.make_metre(None)?)),
        ];
        let attributes = [
            ("Dimensions", NewValue::at(dimensions)),
            ("UnitType", "LENGTHUNIT".into()),
            ("Name", name.into()),
            (
                "ConversionFactor",
                NewValue::at(self.make("IfcMeasureWithUnit", &factor)?),
            ),
        ];
        self.make("IfcConversionBasedUnit", &attributes)
    }

    fn make_context(&mut self) -> Result<NewValue> {
        const PRECISION: f64 = 1e-5;
        let attributes = [
            ("ContextType", "Model".into()),
            ("CoordinateSpaceDimension", 3.into()),
            ("Precision", PRECISION.into()),
            (
                "WorldCoordinateSystem",
                NewValue::at(self.make_axes(Frame::IDENTITY, false)?),
            ),
        ];
        let context = NewValue::at(self.make("IfcGeometricRepresentationContext", &attributes)?);
        let body = [
            ("ContextIdentifier", "Body".into()),
            ("ContextType", "Model".into()),
            ("ParentContext", context.clone()),
            ("TargetView", "MODEL_VIEW".into()),
        ];
        self.make("IfcGeometricRepresentationSubContext", &body)?;
        Ok(context)
    }
}
