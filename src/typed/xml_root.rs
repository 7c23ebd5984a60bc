//! `from_str` and `to_string`, for whatever the root of a text can stand for.
//!
//! Text is always read into a `Model` and written from one. The type asked for then takes what it
//! holds out of that model, or refuses it.

use crate::error::{Error, ErrorKind, Result};
use crate::format::options::ReadOptions;
use crate::model::Model;
use crate::schema::Release;
use std::io::{Read, Write};

/// What [`from_str`] reads and [`to_string`] writes.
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
pub trait XmlRoot: Convert {}

/// The work of an [`XmlRoot`]. It cannot be named outside the crate, which seals that trait.
pub trait Convert: Sized {
    /// The release that an element is of if it names none.
    const ASSUMED_RELEASE: Release;

    fn from_parsed(model: Model) -> Result<Self>;

    fn write_xml(&self, out: &mut dyn Write) -> Result<()>;
}

fn options_for<D: XmlRoot>() -> ReadOptions {
    ReadOptions {
        assumed_release: Some(D::ASSUMED_RELEASE),
        ..ReadOptions::new()
    }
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
/// # Errors
/// As [`Model::open`]; and if the text is of another entity or release, or has anything that the
/// type cannot hold.
pub fn from_str<D: XmlRoot>(text: &str) -> Result<D> {
    let options = options_for::<D>().encoding("utf-8");
    D::from_parsed(Model::from_bytes_with(text, &options)?)
}

/// As [`from_str`], from a stream in any encoding.
pub fn from_reader<D: XmlRoot>(reader: impl Read) -> Result<D> {
    D::from_parsed(Model::read(reader, &options_for::<D>())?)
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
