//! `from_str` and `to_string`, for whatever the root of a text can stand for.
//!
//! Text is always read into a `Model` and written from one. The type asked for then takes what it
//! holds out of that model, or refuses it.

use crate::error::{Error, ErrorKind, Result};
use crate::format::options::ReadOptions;
use crate::model::Model;
use crate::schema::Release;
use std::io::{Read, Write};

/// What [`to_string`] writes, and [`from_str`] reads without losing anything.
///
/// | Type | Text |
/// |---|---|
/// | a struct such as `IfcEngine`, or a group such as `AnyIfcElement` | one element, with no instance in it |
/// | [`Fragment`](crate::Fragment) | one element, with instances nested in it |
/// | a typed module's `IfcXml` | a whole document |
///
/// ```
/// # #[cfg(feature = "ifc4")] {
/// fn tidy<T: ifcxml::XmlRoot>(xml: &str) -> ifcxml::Result<String> {
///     ifcxml::to_string(&ifcxml::from_str::<T>(xml)?)
/// }
///
/// let xml = tidy::<ifcxml::ifc4::IfcMaterial>("<IfcMaterial Name='Oak'></IfcMaterial>")?;
/// assert_eq!(xml, r#"<IfcMaterial Name="Oak"/>"#);
/// # }
/// # Ok::<(), ifcxml::Error>(())
/// ```
pub trait XmlRoot: Convert + FromXml {}

/// What [`from_str`] reads: an [`XmlRoot`], or any type of your own that is `Deserialize` and
/// borrows nothing.
pub trait FromXml: Parse {}

impl<T: Parse> FromXml for T {}

/// The work of a [`FromXml`], sealed as [`Convert`] is.
pub trait Parse: Sized {
    fn parse(text: Text<'_>) -> Result<Self>;
}

pub enum Text<'a> {
    Decoded(&'a str),
    Stream(&'a mut dyn Read),
}

impl Text<'_> {
    /// The release is for an element that names none.
    pub(super) fn into_model(self, assumed_release: Option<Release>) -> Result<Model> {
        let options = ReadOptions {
            assumed_release,
            ..ReadOptions::new()
        };
        match self {
            Self::Decoded(text) => Model::from_bytes_with(text, &options.encoding("utf-8")),
            Self::Stream(reader) => Model::read(reader, &options),
        }
    }
}

/// The work of an [`XmlRoot`]. It cannot be named outside the crate, which seals that trait.
pub trait Convert: Sized {
    /// The release that an element is of if it names none.
    const ASSUMED_RELEASE: Release;

    fn from_parsed(model: Model) -> Result<Self>;

    fn write_xml(&self, out: &mut dyn Write) -> Result<()>;
}

pub(super) fn parse<D: Convert>(text: Text<'_>) -> Result<D> {
    D::from_parsed(text.into_model(Some(D::ASSUMED_RELEASE))?)
}

/// Reads one element, a [`Fragment`](crate::Fragment) or a whole document; see [`XmlRoot`].
///
/// An element without a namespace is taken to be of the type's release. A document may be in any
/// format; to see its warnings, use [`Document::from_model`](crate::Document::from_model).
///
/// ```
/// # #[cfg(feature = "ifc4")] {
/// use ifcxml::ifc4::{AnyEntity, IfcMaterial, IfcXml};
///
/// let material: IfcMaterial = ifcxml::from_str(r#"<IfcMaterial Name="Oak"/>"#)?;
/// assert_eq!(material.name.as_deref(), Some("Oak"));
///
/// let text = std::fs::read_to_string("testdata/plant-room.ifcxml").unwrap();
/// let document: IfcXml = ifcxml::from_str(&text)?;
/// let mut instances = document.instances.values();
/// assert!(instances.any(|instance| matches!(instance, AnyEntity::IfcEngine(_))));
/// # }
/// # Ok::<(), ifcxml::Error>(())
/// ```
///
/// A struct of your own takes just what it has fields for from one element of any entity, as in
/// [`Instance::deserialize`](crate::Instance::deserialize).
///
/// ```
/// #[derive(serde::Deserialize)]
/// struct Layer {
///     layer_thickness: f64,
/// }
///
/// let layer: Layer = ifcxml::from_str(r#"<IfcMaterialLayer Name="Face" LayerThickness="18"/>"#)?;
/// assert_eq!(layer.layer_thickness, 18.0);
/// # Ok::<(), ifcxml::Error>(())
/// ```
///
/// # Errors
/// As [`Model::open`]. For a generated type, also if the text is of another entity or release, or
/// has anything that the type cannot hold.
pub fn from_str<D: FromXml>(text: &str) -> Result<D> {
    D::parse(Text::Decoded(text))
}

/// As [`from_str`], from a stream in any encoding.
pub fn from_reader<D: FromXml>(mut reader: impl Read) -> Result<D> {
    D::parse(Text::Stream(&mut reader))
}

/// Writes one element, a [`Fragment`](crate::Fragment) or a whole document as ifcXML.
///
/// A struct or group is written with no namespace and no id. To see the warnings of a document, use
/// [`Document::to_model`](crate::Document::to_model).
///
/// ```
/// # #[cfg(feature = "ifc4")] {
/// use ifcxml::ifc4::{IfcMaterial, IfcXml};
///
/// let oak = IfcMaterial { name: Some("Oak".into()), ..Default::default() };
/// assert_eq!(ifcxml::to_string(&oak)?, r#"<IfcMaterial Name="Oak"/>"#);
///
/// let mut document = IfcXml::default();
/// document.push(oak);
/// assert!(ifcxml::to_string(&document)?.contains("<ifcXML"));
/// # }
/// # Ok::<(), ifcxml::Error>(())
/// ```
///
/// # Errors
/// As [`Model::write`]; and if the value refers to an instance that it does not hold, as any
/// reference in a struct alone does.
pub fn to_string<D: XmlRoot>(value: &D) -> Result<String> {
    let mut bytes = Vec::new();
    to_writer(&mut bytes, value)?;
    String::from_utf8(bytes).map_err(|error| Error::new(ErrorKind::Type, error.to_string()))
}

/// As [`to_string`], to a stream.
pub fn to_writer<D: XmlRoot>(mut writer: impl Write, value: &D) -> Result<()> {
    value.write_xml(&mut writer)
}
