//! One element as a Serde type: with the instances that are nested in it, or as a struct alone.
//!
//! A struct alone is read and written as a [`Fragment`] that turns out to need nothing else.

use super::reference::Ref;
use super::xml_root::{Convert, Parse, Text, XmlRoot, parse};
use super::{EntityType, unheld};
use crate::error::{Error, ErrorKind, Result};
use crate::format::options::{ReadOptions, WriteOptions};
use crate::format::xml::write::{Reach, Scope};
use crate::limits::Limits;
use crate::model::document::RootElement;
use crate::model::warning::{Outcome, Place, Warning};
use crate::model::{Header, Model};
use crate::schema::Release;
use foldhash::HashSet;
use std::fmt;
use std::io::Write;

/// An element with instances nested in it: its root, and the model that the root's references lead into.
///
/// It is written back nested, and in a namespace unless it was read without one. Like any model it
/// keeps what the types cannot hold, and its [`warnings`](Model::warnings) say what that is.
///
/// ```
/// # #[cfg(feature = "ifc4")] {
/// use ifcxml::Fragment;
/// use ifcxml::ifc4::IfcMaterialLayer;
///
/// let xml = r#"<IfcMaterialLayer LayerThickness="18"><Material Name="Oak"/></IfcMaterialLayer>"#;
/// let fragment: Fragment<IfcMaterialLayer> = ifcxml::from_str(xml)?;
/// let material = fragment.model().get(fragment.root()?.material.unwrap())?;
/// assert_eq!(material.name.as_deref(), Some("Oak"));
/// assert_eq!(ifcxml::to_string(&fragment)?.replace(['\n', '\t'], ""), xml);
/// # }
/// # Ok::<(), ifcxml::Error>(())
/// ```
pub struct Fragment<T> {
    model: Model,
    root: Ref<T>,
    has_namespace: bool,
}

impl<T: EntityType> Fragment<T> {
    /// A fragment with only a root. To nest more in it, see [`set_root`](Self::set_root).
    ///
    /// ```
    /// # #[cfg(feature = "ifc4")] {
    /// let fragment = ifcxml::Fragment::new(&ifcxml::ifc4::IfcWall::default())?;
    /// assert_eq!(
    ///     ifcxml::to_string(&fragment)?,
    ///     r#"<IfcWall xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2"/>"#
    /// );
    /// # }
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `root` has a reference, since there is nothing yet that it could lead to.
    pub fn new(root: &T) -> Result<Self> {
        let mut model = Model::new(T::RELEASE);
        let root = model.insert(root).map_err(explain_reference)?;
        Ok(Self {
            model,
            root,
            has_namespace: true,
        })
    }

    /// A copy of an instance, with what [`Model::write_fragment`] nests in it. The copy is a model
    /// of its own, with references of its own.
    ///
    /// ```
    /// # #[cfg(feature = "ifc4")] {
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// let (pump, _) = model.all::<ifcxml::ifc4::IfcPump>().next().unwrap()?;
    /// let fragment = ifcxml::Fragment::from_model(&model, pump)?;
    /// assert_eq!(fragment.model().instances_of("IfcPumpType")?.count(), 1);
    /// assert_eq!(fragment.model().instances_of("IfcEngine")?.count(), 0);
    /// # }
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Model::get`], and if ifcXML cannot carry all of the copy as it is.
    pub fn from_model(model: &Model, root: Ref<T>) -> Result<Self> {
        Self::from_parsed(copy_nested(model, model.locate(root)?)?)
    }

    /// The root, as [`Model::get`] gives it.
    ///
    /// # Errors
    /// If it has been removed from the model.
    pub fn root(&self) -> Result<T> {
        self.model.get(self.root)
    }

    /// The reference to the root, for its inverses and for instances that are to point at it.
    ///
    /// ```
    /// # #[cfg(feature = "ifc4")] {
    /// use ifcxml::ifc4::*;
    ///
    /// let xml = r#"<IfcPump><IsTypedBy Name="Typing"/></IfcPump>"#;
    /// let pump: ifcxml::Fragment<IfcPump> = ifcxml::from_str(xml)?;
    /// assert_eq!(pump.root_ref().is_typed_by(pump.model())?.len(), 1);
    /// # }
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    pub fn root_ref(&self) -> Ref<T> {
        self.root
    }

    /// Changes the root, as [`Model::set`] does.
    ///
    /// ```
    /// # #[cfg(feature = "ifc4")] {
    /// use ifcxml::ifc4::{IfcMaterial, IfcMaterialLayer};
    ///
    /// let mut layer = IfcMaterialLayer::default();
    /// let mut fragment = ifcxml::Fragment::new(&layer)?;
    /// let oak = IfcMaterial { name: Some("Oak".into()), ..Default::default() };
    /// layer.material = Some(fragment.model_mut().insert(&oak)?);
    /// fragment.set_root(&layer)?;
    /// assert!(ifcxml::to_string(&fragment)?.contains(r#"<Material Name="Oak"/>"#));
    /// # }
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Model::set`].
    pub fn set_root(&mut self, root: &T) -> Result<()> {
        self.model.set(self.root, root)
    }

    /// The root and all that is nested in it.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The model, to change it. Writing the fragment fails while it has an instance that cannot be
    /// nested anywhere in the root.
    pub fn model_mut(&mut self) -> &mut Model {
        &mut self.model
    }
}

// Deriving these would demand them of `T`.
impl<T> Clone for Fragment<T> {
    fn clone(&self) -> Self {
        Self {
            model: self.model.clone(),
            ..*self
        }
    }
}

impl<T> fmt::Debug for Fragment<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fragment")
            .field("root", &self.model.instance(self.root))
            .field("model", &self.model)
            .finish_non_exhaustive()
    }
}

impl<T: EntityType> XmlRoot for Fragment<T> {}

impl<T: EntityType> Parse for Fragment<T> {
    fn parse(text: Text<'_>) -> Result<Self> {
        parse(text)
    }
}

impl<T: EntityType> Convert for Fragment<T> {
    const ASSUMED_RELEASE: Release = T::RELEASE;

    fn from_parsed(model: Model) -> Result<Self> {
        let element = root_element(&model)?;
        let root = model.at(RootElement::INDEX).id().cast();
        model.locate(root)?;
        Ok(Self {
            model,
            root,
            has_namespace: element.has_namespace,
        })
    }

    fn write_xml(&self, out: &mut dyn Write) -> Result<()> {
        let root = self.model.locate(self.root)?;
        write_everything(&self.model, root, self.has_namespace, out)
    }
}

impl<T: EntityType> XmlRoot for T {}

impl<T: EntityType> Convert for T {
    const ASSUMED_RELEASE: Release = T::RELEASE;

    fn from_parsed(model: Model) -> Result<Self> {
        let model = Fragment::<T>::from_parsed(model)?.model;
        let root = model.decode::<T>(RootElement::INDEX)?;
        check_stands_alone(&model, root.missing)?;
        Ok(root.value)
    }

    fn write_xml(&self, out: &mut dyn Write) -> Result<()> {
        let fragment = Fragment {
            has_namespace: false,
            ..Fragment::new(self)?
        };
        fragment.write_xml(out)
    }
}

/// The root of the text that the model was read from, if that was an instance's element.
pub(super) fn root_element(model: &Model) -> Result<RootElement> {
    let Some(element) = model.document.root_element else {
        let message = "the text is a whole document, not one element; \
            read it as a typed module's IfcXml, or into a Model";
        return Err(Error::new(ErrorKind::Type, message));
    };
    if model.is_empty() {
        let release = model.release();
        let message = format!("the element is of an entity that {release} lacks");
        return Err(Error::new(ErrorKind::Release, message));
    }
    Ok(element)
}

/// Fails unless the root's struct, which lacks the `missing` attributes, is all that the model has.
fn check_stands_alone(model: &Model, missing: u32) -> Result<()> {
    let root = model.at(RootElement::INDEX);
    let mut unheld = Vec::new();
    unheld::list(root, missing, &mut unheld);
    for nested in model.instances().skip(1) {
        unheld.push(unheld::place(nested, format!("the nested {nested}")));
    }
    unheld::each_reference(root, |attribute, item| {
        if item.as_reference() == Some(root.index) {
            unheld.push(unheld::reference(root, attribute, root.index));
        }
    });
    let name = root.entity().name();
    let advice = format!("Read it as a Fragment<{name}>, which keeps everything");
    unheld::refuse(&format!("an {name} alone"), &unheld, &advice)
}

/// In an empty model, every reference is one that is not found.
fn explain_reference(error: Error) -> Error {
    if error.kind() != ErrorKind::NotFound {
        return error;
    }
    let message = "the value refers to other instances, which a struct alone does not hold; \
        use Fragment::from_model with the model that they are in";
    Error::new(ErrorKind::WouldLoseData, message)
}

/// The instance as a fragment, read into a new model.
fn copy_nested(model: &Model, root: u32) -> Result<Model> {
    let mut text = Vec::new();
    refuse_changes(&model.write_fragment(model.at(root), &mut text, &WriteOptions::new())?)?;
    // The text is our own, and nests as deeply as the model's references go.
    let limits = Limits {
        max_depth: usize::MAX,
        max_value_size: usize::MAX,
        ..Limits::default()
    };
    let options = ReadOptions::new().release(model.release()).limits(limits);
    Model::from_bytes_with(text, &options)
}

/// Writes the whole model inside the root's element, or fails.
fn write_everything(
    model: &Model,
    root: u32,
    has_namespace: bool,
    out: &mut dyn Write,
) -> Result<()> {
    let scope = Scope::new(model, root, Reach::Everything);
    let advice = "Refer to each such instance from the root or remove it, \
        or write the whole model with Model::write";
    let holder = format!("the element of {}", model.at(root));
    unheld::refuse(&holder, &outside_scope(model, &scope), advice)?;
    refuse_changes(&model.write_scope(&scope, has_namespace, out, &WriteOptions::new())?)
}

fn outside_scope(model: &Model, scope: &Scope) -> Vec<Place> {
    let mut outside = unheld::outside_instances(model);
    if *model.header() != Header::default() {
        outside.push(Place::new(0, 0, None, "a header".into()));
    }
    let inside: HashSet<_> = scope.instances.iter().collect();
    for instance in model.instances() {
        if !inside.contains(&instance.index) {
            let detail = format!("{instance}, which nothing in it refers to");
            outside.push(unheld::place(instance, detail));
        }
    }
    outside
}

/// These callers have no way to return a warning, so one of a changed value becomes an error.
fn refuse_changes(warnings: &[Warning]) -> Result<()> {
    let changed: Vec<_> = warnings
        .iter()
        .filter(|warning| warning.kind().outcome() == Outcome::Changed)
        .flat_map(|warning| warning.places().iter().cloned())
        .collect();
    let advice = "Correct the value, or use Model::write_fragment, which only warns of this";
    unheld::refuse("ifcXML", &changed, advice)
}
