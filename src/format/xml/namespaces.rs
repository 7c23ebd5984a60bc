//! Which prefixes are in scope. Real files get namespaces wrong in every way, so all that matters
//! to the reader is whether one is clearly somebody else's.

use crate::error::{Error, ErrorKind, Result};
use crate::format::xml::XSI;
use crate::schema::Release;

/// A look-up goes through the bindings one by one, so their number has to be bounded.
const MOST_BINDINGS: usize = 256;

#[derive(Default)]
pub(crate) struct Namespaces {
    /// Outermost first. The default namespace has the empty prefix.
    bindings: Vec<Binding>,
    /// Two prefixes have meant one namespace, so attributes with different names may be the same
    /// one.
    pub has_aliases: bool,
}

struct Binding {
    prefix: Box<str>,
    uri: Box<str>,
    is_foreign: bool,
    /// How many elements are around the one that declares it.
    depth: usize,
}

/// Whether a namespace is none of IFC's, XML Schema instances' or ISO 10303's, in any spelling.
pub(crate) fn is_foreign(uri: &str) -> bool {
    !(uri.is_empty() || uri == XSI || uri.contains("10303") || Release::from_clue(uri).is_some())
}

impl Namespaces {
    /// Binds a prefix until the element at this depth ends.
    pub fn declare(&mut self, prefix: &str, uri: &str, depth: usize) -> Result<()> {
        // Some exporters repeat their declarations on every element.
        if self.uri(prefix) == Some(uri) {
            return Ok(());
        }
        if self.bindings.len() == MOST_BINDINGS {
            let message = format!(
                "more than {MOST_BINDINGS} namespace declarations are in scope; \
                 remove the unused ones"
            );
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let is_adopted = self
            .bindings
            .iter()
            .any(|binding| *binding.uri == *uri && !binding.is_foreign);
        self.has_aliases |= !prefix.is_empty()
            && self
                .bindings
                .iter()
                .any(|other| *other.uri == *uri && ![prefix, ""].contains(&&*other.prefix));
        self.bindings.push(Binding {
            prefix: prefix.into(),
            uri: uri.into(),
            is_foreign: !is_adopted && is_foreign(uri),
            depth,
        });
        Ok(())
    }

    /// Takes the namespace of this prefix for IFC's own, whatever its name.
    pub fn adopt(&mut self, prefix: &str) {
        let uri = self.uri(prefix).map(Box::from);
        self.bindings
            .iter_mut()
            .filter(|binding| Some(&binding.uri) == uri.as_ref())
            .for_each(|binding| binding.is_foreign = false);
    }

    /// Ends the scope of what the element at this depth declared.
    #[inline]
    pub fn leave(&mut self, depth: usize) {
        while self
            .bindings
            .pop_if(|binding| binding.depth >= depth)
            .is_some()
        {}
    }

    #[inline]
    fn binding(&self, prefix: &str) -> Option<&Binding> {
        // Prefixes are a few bytes long, so a loop is cheaper than the call that `==` makes.
        self.bindings.iter().rfind(|binding| {
            binding.prefix.len() == prefix.len() && binding.prefix.bytes().eq(prefix.bytes())
        })
    }

    pub fn uri(&self, prefix: &str) -> Option<&str> {
        self.binding(prefix).map(|binding| &*binding.uri)
    }

    #[inline]
    pub fn is_declared(&self, prefix: &str) -> bool {
        !prefix.is_empty() && self.binding(prefix).is_some() || prefix == "xml"
    }

    #[inline]
    pub fn is_foreign(&self, prefix: &str) -> bool {
        self.binding(prefix)
            .map_or(prefix == "xml", |binding| binding.is_foreign)
    }
}
