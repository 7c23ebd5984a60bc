//! Putting a model on the map.

use super::value::NewValue;
use crate::error::{Error, ErrorKind, Result};
use crate::model::Model;
use crate::model::number::tidied;
use crate::query::georeference::{CONVERSION_SET, Conversion, Georeference, SYSTEM_SET};
use crate::query::placement::Frame;

impl Model {
    /// Says where the model is on the map, in place of what it said before. No placement changes.
    ///
    /// Each context of the project gets an `IfcMapConversion`. In IFC2X3, the project gets the sets
    /// `ePSet_MapConversion` and `ePSet_ProjectedCRS`. [`Georeference`] has an example.
    ///
    /// # Errors
    /// If the model has no project or context, or if `place` names no system, is geographic, or has a
    /// number that makes no sense.
    pub fn set_georeference(&mut self, place: &Georeference) -> Result<()> {
        let refusal = |reason| {
            Error::new(
                ErrorKind::Usage,
                format!("cannot set the georeference: {reason}"),
            )
        };
        let numbers = [
            place.eastings,
            place.northings,
            place.orthogonal_height,
            place.rotation,
            place.scale,
        ];
        if place.is_geographic {
            return Err(refusal(
                "a geographic system has no map; name a projected one",
            ));
        } else if place.crs.as_deref().is_none_or(str::is_empty) {
            return Err(refusal(
                "name the coordinate reference system, such as EPSG:27700",
            ));
        } else if !numbers.iter().all(|it| it.is_finite()) || (place.scale - 1.0).abs() >= 0.1 {
            return Err(refusal(
                "its numbers must be finite, and its scale near 1, as the units are converted for you",
            ));
        }
        let project = self.population_of("IfcProject").next().map(|it| it.index);
        let project =
            project.ok_or_else(|| refusal("the model has no project; use create_project"))?;
        let contexts = self
            .at(project)
            .targets("RepresentationContexts")
            .into_iter();
        let contexts =
            contexts.filter(|it| it.entity().name() == "IfcGeometricRepresentationContext");
        let contexts = Vec::from_iter(contexts.map(|it| it.index));
        let has_entities = self.release().entity("IfcMapConversion").is_some();
        if has_entities && contexts.is_empty() {
            return Err(refusal("the project has no geometric context"));
        }
        let [x, y, _] = Frame::turned_by(place.rotation).x;
        let numbers = [
            ("Eastings", place.eastings),
            ("Northings", place.northings),
            ("OrthogonalHeight", place.orthogonal_height),
            ("XAxisAbscissa", x),
            ("XAxisOrdinate", y),
            ("Scale", tidied(place.scale * self.metres_per_unit()?)),
        ];
        let system = self.system_for(place);
        self.atomically(|model| {
            model.remove_georeference()?;
            match has_entities {
                true => model.add_conversions(&contexts, system, &numbers),
                false => model.add_conversion_sets(project, system, &numbers),
            }
        })
    }

    /// The texts of the system. If the model names the same one already, its descriptions stay.
    fn system_for(&self, place: &Georeference) -> Vec<(&'static str, NewValue)> {
        const DESCRIPTIONS: [&str; 4] =
            ["Description", "GeodeticDatum", "MapProjection", "MapZone"];
        let old = Conversion::all(self).first().and_then(|it| it.system);
        let text = |name| {
            let (instance, attribute) = Conversion::place_of(old?, name)?;
            instance.get(attribute)?.as_str()
        };
        let is_same = text("Name") == place.crs.as_deref();
        let stated = [
            ("Name", place.crs.as_deref()),
            ("VerticalDatum", place.vertical_datum.as_deref()),
        ];
        let kept = DESCRIPTIONS.map(|name| (name, text(name).filter(|_| is_same)));
        let all = stated.into_iter().chain(kept);
        all.filter_map(|(name, text)| Some((name, text?.into())))
            .collect()
    }

    pub(super) fn remove_georeference(&mut self) -> Result<()> {
        let parts = Conversion::all(self).into_iter().flat_map(|it| {
            // A system that is an entity goes with its last operation.
            [Some(it.holder), it.system.filter(|_| it.is_in_sets())]
        });
        for index in Vec::from_iter(parts.flatten().map(|it| it.index)) {
            if self.is_live(index) {
                self.remove_now(index)?;
            }
        }
        Ok(())
    }

    fn add_conversions(
        &mut self,
        contexts: &[u32],
        mut system: Vec<(&str, NewValue)>,
        numbers: &[(&str, f64)],
    ) -> Result<()> {
        // The first edition of IFC4 demands a datum, and a system's name implies its own.
        let entity = self.release().entity_or_error("IfcProjectedCRS")?;
        let datum = entity.attribute_or_error("GeodeticDatum")?;
        if !datum.is_optional() && system.iter().all(|(name, _)| *name != datum.name()) {
            system.push((datum.name(), system[0].1.clone()));
        }
        system.push(("MapUnit", NewValue::at(self.coherent_unit("LENGTHUNIT")?)));
        let system = NewValue::at(self.make("IfcProjectedCRS", &system)?);
        for context in contexts {
            let ends = [
                ("SourceCRS", NewValue::at(*context)),
                ("TargetCRS", system.clone()),
            ];
            let numbers = numbers
                .iter()
                .map(|(name, number)| (*name, (*number).into()));
            self.make("IfcMapConversion", &Vec::from_iter(numbers.chain(ends)))?;
        }
        Ok(())
    }

    fn add_conversion_sets(
        &mut self,
        project: u32,
        mut system: Vec<(&str, NewValue)>,
        numbers: &[(&str, f64)],
    ) -> Result<()> {
        const LENGTHS: usize = 3;
        let metre = NewValue::at(self.coherent_unit("LENGTHUNIT")?);
        let mut conversion = Vec::new();
        for (at, (name, number)) in numbers.iter().enumerate() {
            conversion.push(match at < LENGTHS {
                true => self.make_single_value(
                    name,
                    NewValue::typed("IfcLengthMeasure", *number),
                    metre.clone(),
                )?,
                false => self.make_single_value(
                    name,
                    NewValue::typed("IfcReal", *number),
                    NewValue::Unset,
                )?,
            });
        }
        system.push(("MapUnit", "METRE".into()));
        let mut texts = Vec::new();
        for (name, text) in system {
            texts.push(self.make_single_value(
                name,
                NewValue::typed("IfcLabel", text),
                NewValue::Unset,
            )?);
        }
        for (name, members) in [(CONVERSION_SET, conversion), (SYSTEM_SET, texts)] {
            let members = Vec::from_iter(members.into_iter().map(NewValue::at));
            let set = self.make(
                "IfcPropertySet",
                &[("Name", name.into()), ("HasProperties", members.into())],
            )?;
            self.give_set(project, set)?;
        }
        Ok(())
    }

    pub(super) fn make_single_value(
        &mut self,
        name: &str,
        value: NewValue,
        unit: NewValue,
    ) -> Result<u32> {
        let attributes = [
            ("Name", name.into()),
            ("NominalValue", value),
            ("Unit", unit),
        ];
        self.make("IfcPropertySingleValue", &attributes)
    }
}
