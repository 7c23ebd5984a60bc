//! Reading a struct or a group through `quick_xml::de`.
//!
//! That deserializer knows nothing of ifcXML's lexical forms, rows or `xsi:type`. So it is asked
//! only for the element's name and strings. Those are put together as an element again, which
//! `from_str` reads, and so the two cannot differ. Serde does not show enough of a child element
//! to do the same for it, unless that is only text.

use crate::schema::tables::{Shape, Tables, Ty};
use crate::text::Quoted;
use crate::typed::xml_root::{Text, parse};
use crate::typed::{EntityType, guesses, introduction};
use serde::de::{
    self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, VariantAccess, Visitor,
};
use std::fmt;

const ADVICE: &str = "use ifcxml::from_str, with a Fragment if instances are nested in the element";

/// How quick-xml names an element's text, and how it marks an XML attribute.
const TEXT_KEY: &str = "$text";
const ATTRIBUTE_MARK: char = '@';

const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// Reads from quick-xml in the way of this module, and from any other format with `otherwise`.
/// To `from_str` it only says which type this is.
#[inline]
pub(crate) fn read_or<'de, T: EntityType, D: Deserializer<'de>>(
    from: D,
    otherwise: impl FnOnce(D) -> Result<T, D::Error>,
) -> Result<T, D::Error> {
    if const { guesses::is_from_str::<D>() } {
        return Err(introduction::of::<T, _>());
    }
    if const { guesses::quick_xml::may_have_error::<D::Error>() }
        && guesses::quick_xml::has_error::<D::Error>()
    {
        // Through a pointer, or an optimised build would search the whole XML reader for
        // recursion once for each struct, which takes seconds.
        let read: fn(D) -> _ = read;
        return read(from);
    }
    otherwise(from)
}

fn read<'de, T: EntityType, D: Deserializer<'de>>(from: D) -> Result<T, D::Error> {
    // Only an enum is told an element's name, and within another element only a group may ask so.
    let mut element = if T::IS_GROUP || guesses::quick_xml::is_at_root::<D>() {
        from.deserialize_enum(T::NAME, &[], Collect)?
    } else {
        from.deserialize_map(Collect)?
    };
    element.name_after(T::NAME, T::IS_GROUP);
    let xml = element.to_xml(T::RELEASE.tables());
    let xml = xml.map_err(de::Error::custom)?;
    parse(Text::Decoded(&xml)).map_err(|error| de::Error::custom(error.message()))
}

#[derive(Default)]
struct Element {
    /// Empty if it is not known.
    name: String,
    attributes: Vec<(String, String)>,
    /// Each name once, with the text of each child that has it.
    children: Vec<(String, Vec<String>)>,
}

impl Element {
    fn attribute(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(known, _)| known == name);
        found.map(|(_, value)| value.as_str())
    }

    /// The entity in `xsi:type`.
    fn stated_entity(&self) -> Option<&str> {
        self.attribute("xsi:type")?.trim_ascii().rsplit(':').next()
    }

    /// An element that has a name of the program's own is of the entity that was asked for.
    fn name_after(&mut self, entity: &str, is_group: bool) {
        if !self.name.to_ascii_lowercase().starts_with("ifc") {
            let asked_for = (!is_group).then_some(entity);
            self.name = self
                .stated_entity()
                .or(asked_for)
                .unwrap_or(&self.name)
                .into();
        }
    }

    fn add_attribute(&mut self, name: &str, value: String) {
        // quick-xml takes the prefix off.
        let name = match name {
            "type" | "nil" | "schemaLocation" | "noNamespaceSchemaLocation" => {
                format!("xsi:{name}")
            }
            _ => name.into(),
        };
        self.attributes.push((name, value));
    }

    fn add_child(&mut self, name: String, text: String) {
        match self.children.last_mut() {
            Some((last, texts)) if *last == name => texts.push(text),
            _ => self.children.push((name, vec![text])),
        }
    }

    fn to_xml(&self, tables: &Tables) -> Result<String, String> {
        let mut xml = format!("<{}", self.name);
        if self.attribute("xmlns:xsi").is_none() {
            xml += &format!(" xmlns:xsi=\"{XSI}\"");
        }
        for (name, value) in &self.attributes {
            xml += &format!(" {name}=\"{}\"", escaped(value));
        }
        xml.push('>');
        let entity = tables.find_entity(self.stated_entity().unwrap_or(&self.name));
        for (name, texts) in &self.children {
            let content = entity.and_then(|entity| {
                let position = tables.attribute_position(entity, name)?;
                content_of(tables, tables.attribute(entity, position).ty, texts)
            });
            let content = content.ok_or_else(|| unreadable_child(name))?;
            xml += &format!("<{name}>{content}</{name}>");
        }
        Ok(format!("{xml}</{}>", self.name))
    }
}

/// The content of one element for these children, where they can mean only one thing.
/// `quick_xml::se` writes a child for each item of a list, and leaves no trace of rows.
fn content_of(tables: &Tables, ty: Ty, texts: &[String]) -> Option<String> {
    let is_plain = |ty: Ty| ty.shape.is_scalar() && !matches!(ty.shape, Shape::Binary(_));
    match (tables.aggregate(ty), texts) {
        (None, [text]) if is_plain(ty) => Some(escaped(text)),
        (Some(list), _) if is_plain(list.item) => {
            let wrapper = list
                .item
                .named
                .known()
                .filter(|_| list.item.shape.is_text());
            let item = |text: &String| match wrapper.map(|id| tables.type_row(id).name) {
                Some(name) => format!("<{name}-wrapper>{}</{name}-wrapper>", escaped(text)),
                None => escaped(text) + " ",
            };
            Some(texts.iter().map(item).collect())
        }
        _ => None,
    }
}

fn escaped(text: &str) -> String {
    quick_xml::escape::escape(text)
        .replace('\t', "&#9;")
        .replace('\n', "&#10;")
        .replace('\r', "&#13;")
}

fn unreadable_child(name: &str) -> String {
    format!(
        "quick_xml::de cannot give the child element {}; {ADVICE}",
        Quoted(name)
    )
}

/// Reads an [`Element`].
struct Collect;

impl<'de> DeserializeSeed<'de> for Collect {
    type Value = Element;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Element, D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for Collect {
    type Value = Element;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an element that is named after its entity; {ADVICE}")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<Element, A::Error> {
        let (name, content) = data.variant()?;
        let element = content.newtype_variant_seed(self)?;
        Ok(Element { name, ..element })
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Element, A::Error> {
        let mut element = Element::default();
        while let Some(key) = map.next_key::<String>()? {
            if let Some(name) = key.strip_prefix(ATTRIBUTE_MARK) {
                element.add_attribute(name, map.next_value()?);
            } else if key == TEXT_KEY {
                let text = Quoted(&map.next_value::<String>()?).to_string();
                let message =
                    format!("an entity's element has no place for the text {text}; {ADVICE}");
                return Err(de::Error::custom(message));
            } else {
                let text = map.next_value_seed(OnlyText { name: &key })?;
                element.add_child(key, text);
            }
        }
        Ok(element)
    }
}

/// Reads a child that has text and nothing else. An empty one is refused too, since
/// `quick_xml::se` writes `None` just as it does an empty string.
struct OnlyText<'a> {
    name: &'a str,
}

impl<'de> DeserializeSeed<'de> for OnlyText<'_> {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<String, D::Error> {
        deserializer.deserialize_map(self)
    }
}

impl<'de> Visitor<'de> for OnlyText<'_> {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "an element with only text; {ADVICE}")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<String, A::Error> {
        if map.next_key::<String>()?.as_deref() == Some(TEXT_KEY) {
            let text = map.next_value()?;
            if map.next_key::<String>()?.is_none() {
                return Ok(text);
            }
        }
        Err(de::Error::custom(unreadable_child(self.name)))
    }
}
