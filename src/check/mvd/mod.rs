//! Model view definitions in mvdXML 1.1 and 1.2.

mod check;
mod compare;
mod grammar;
mod matching;
mod pattern;
mod selector;
mod view;

use crate::error::{Error, ErrorKind, Result};
use crate::format::encoding;
use crate::format::xml;
use std::fmt;
use std::path::Path;

/// A model view definition: a whole mvdXML file, or a bare `ConceptRoot`.
///
/// A template that the file names but does not define is taken from the standard ones.
///
/// ```
/// use ifcxml::{Model, ModelView};
///
/// let view = ModelView::from_bytes(
///     r#"<ConceptRoot applicableRootEntity="IfcPump"><Concepts><Concept name="Typed">
///       <Template ref="35a2e10e-20df-40f4-ab2f-dacf0a6744f4"/>
///       <TemplateRules><TemplateRule Parameters="RelatingType[Type]='IfcPumpType'"/></TemplateRules>
///     </Concept></Concepts></ConceptRoot>"#,
/// )?;
/// assert!(Model::open("testdata/plant-room.ifcxml")?.validate_view(&view).findings().is_empty());
/// # Ok::<(), ifcxml::Error>(())
/// ```
pub struct ModelView {
    roots: Vec<view::Root>,
    selectors: Vec<selector::Selector>,
    /// The schemas that its views say they are for.
    schemas: Vec<String>,
    /// Settings of the whole file that are not supported.
    unsupported: Vec<String>,
}

impl ModelView {
    /// Reads an mvdXML file.
    ///
    /// # Errors
    /// If the file cannot be read, is ill-formed, or has no `ConceptRoot`. What is well-formed but
    /// not supported is reported when a model is checked.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        std::fs::read(path)
            .map_err(Error::from)
            .and_then(Self::from_bytes)
            .map_err(|error| error.in_file(path))
    }

    /// As [`open`](Self::open), from the bytes of a file.
    pub fn from_bytes(bytes: impl AsRef<[u8]>) -> Result<Self> {
        let view = view::read(&xml::tree::parse(&mut encoding::decode(
            bytes.as_ref(),
            None,
        )?)?);
        if view.roots.is_empty() {
            return Err(Error::new(
                ErrorKind::Syntax,
                "this is not an mvdXML view: it has no ConceptRoot",
            ));
        }
        Ok(view)
    }
}

impl fmt::Debug for ModelView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ModelView")
            .field("concept_roots", &self.roots.len())
            .finish_non_exhaustive()
    }
}

/// Why a concept cannot be checked.
type Unsupported = String;
