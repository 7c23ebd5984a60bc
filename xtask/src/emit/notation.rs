//! Prints a value in the notation that the library's `schema/notation.rs` describes and reads.
//!
//! A value goes on one line if it fits, and otherwise each of its parts gets a line. So the layout
//! of a declaration depends on nothing outside it, and a long list grows by whole lines.

const WIDTH: usize = 120;
const INDENT: &str = "  ";

pub trait Print {
    fn to_term(&self) -> Term;

    /// Whether a field that has this value is left out.
    fn is_empty(&self) -> bool {
        false
    }
}

/// `open`, the parts with commas between them, and `close`.
pub struct Term {
    open: String,
    parts: Vec<Term>,
    close: &'static str,
}

impl Term {
    pub fn word(text: impl Into<String>) -> Self {
        Self::around(text, &[], "")
    }

    /// `(a, b)`
    pub fn tuple(parts: &[&dyn Print]) -> Self {
        Self::around("(", parts, ")")
    }

    /// `{ a: …, b: … }`
    pub fn record(fields: &[(&str, &dyn Print)]) -> Self {
        let spelt_out = fields.iter().filter(|(_, value)| !value.is_empty());
        Self {
            open: "{ ".into(),
            parts: spelt_out
                .map(|(name, value)| value.to_term().after(&format!("{name}: ")))
                .collect(),
            close: " }",
        }
    }

    fn around(open: impl Into<String>, parts: &[&dyn Print], close: &'static str) -> Self {
        Self {
            open: open.into(),
            parts: parts.iter().map(|part| part.to_term()).collect(),
            close,
        }
    }

    /// Puts text before the first line.
    pub fn after(mut self, before: &str) -> Self {
        self.open.insert_str(0, before);
        self
    }

    fn on_one_line(&self) -> String {
        let parts: Vec<_> = self.parts.iter().map(Self::on_one_line).collect();
        format!("{}{}{}", self.open, parts.join(", "), self.close)
    }

    /// Prints it as an item of a list, `depth` levels in.
    pub fn print(&self, depth: usize, out: &mut String) {
        let indent = INDENT.repeat(depth);
        let line = format!("{indent}{},\n", self.on_one_line());
        if line.len() <= WIDTH || self.parts.is_empty() {
            return out.push_str(&line);
        }
        out.push_str(&format!("{indent}{}\n", self.open.trim_end()));
        for part in &self.parts {
            part.print(depth + 1, out);
        }
        out.push_str(&format!("{indent}{},\n", self.close.trim_start()));
    }
}

/// The fields of a struct or a variant, from bindings that have their names.
macro_rules! fields {
    ($($field:ident),*) => {
        $crate::emit::notation::Term::record(&[$((stringify!($field), $field)),*])
    };
}

/// Prints structs with all their fields. It does not compile if one is left out.
macro_rules! records {
    ($($name:ident { $($field:ident),* })*) => {$(
        impl $crate::emit::notation::Print for $name {
            fn to_term(&self) -> $crate::emit::notation::Term {
                let Self { $($field),* } = self;
                $crate::emit::notation::fields!($($field),*)
            }
        }
    )*};
}

macro_rules! variant {
    ($name:ident) => { $crate::emit::notation::Term::word(stringify!($name)) };
    ($name:ident($($part:ident),*)) => {
        $crate::emit::notation::Term::tuple(&[$($part),*]).after(stringify!($name))
    };
    ($name:ident{$($field:ident),*}) => {
        $crate::emit::notation::fields!($($field),*).after(concat!(stringify!($name), " "))
    };
}

/// Prints an enum. Its variants are listed as patterns, and the compiler sees that none is missing.
macro_rules! variants {
    ($name:ident: $($variant:ident $(($($part:ident),*))? $({$($field:ident),*})?,)*) => {
        impl $crate::emit::notation::Print for $name {
            fn to_term(&self) -> $crate::emit::notation::Term {
                match self {$(
                    Self::$variant $(($($part),*))? $({$($field),*})? => {
                        $crate::emit::notation::variant!($variant $(($($part),*))? $({$($field),*})?)
                    }
                )*}
            }
        }
    };
}

pub(crate) use {fields, records, variant, variants};

macro_rules! numbers {
    ($($ty:ty),*) => {$(
        impl Print for $ty {
            fn to_term(&self) -> Term {
                Term::word(format!("{self:?}"))
            }
        }
    )*};
}

numbers!(u16, u32, i32, f64);

impl Print for bool {
    fn to_term(&self) -> Term {
        Term::word(self.to_string())
    }

    fn is_empty(&self) -> bool {
        !self
    }
}

impl Print for &str {
    fn to_term(&self) -> Term {
        let mark = if self.contains('"') { '`' } else { '"' };
        assert!(
            !self.contains([mark, '\n', '\r']),
            "the notation has no escapes for {self:?}"
        );
        Term::word(format!("{mark}{self}{mark}"))
    }

    fn is_empty(&self) -> bool {
        str::is_empty(self)
    }
}

impl<T: Print> Print for &T {
    fn to_term(&self) -> Term {
        T::to_term(self)
    }
}

impl<T: Print> Print for &[T] {
    fn to_term(&self) -> Term {
        let items: Vec<_> = self.iter().map(|item| item as &dyn Print).collect();
        Term::around("[", &items, "]")
    }

    fn is_empty(&self) -> bool {
        <[T]>::is_empty(self)
    }
}

impl<T: Print> Print for Option<T> {
    fn to_term(&self) -> Term {
        self.as_ref().map_or(Term::word("None"), T::to_term)
    }

    fn is_empty(&self) -> bool {
        self.is_none()
    }
}

impl<A: Print, B: Print> Print for (A, B) {
    fn to_term(&self) -> Term {
        Term::tuple(&[&self.0, &self.1])
    }
}

#[cfg(test)]
mod tests {
    fn printed(names: &[&str]) -> String {
        let width = &Some(3);
        let names = &names;
        let mut out = String::new();
        fields!(width, names).print(0, &mut out);
        out
    }

    #[test]
    fn a_value_is_broken_only_as_far_as_it_must_be() {
        let short = "{ width: 3, names: [\"a\", \"b\"] },\n";
        assert_eq!(printed(&["a", "b"]), short);
        let name = "n".repeat(70);
        let long =
            format!("{{\n  width: 3,\n  names: [\n    {name:?},\n    {name:?},\n  ],\n}},\n");
        assert_eq!(printed(&[&name, &name]), long);
    }

    #[test]
    fn an_empty_field_is_left_out_and_a_quotation_mark_needs_no_escape() {
        assert_eq!(printed(&[]), "{ width: 3 },\n");
        assert_eq!(printed(&["\"a\""]), "{ width: 3, names: [`\"a\"`] },\n");
    }
}
