//! Prints a value as the Rust expression that makes it.
//!
//! A value goes on one line if it fits, and otherwise each of its parts gets a line. So the layout
//! of a declaration depends on nothing outside it, and a long list grows by whole lines.

const WIDTH: usize = 120;
const INDENT: &str = "    ";

pub trait ToCode {
    fn to_code(&self) -> Code;
}

/// `open`, the parts with commas between them, and `close`.
pub struct Code {
    open: String,
    parts: Vec<Code>,
    close: String,
}

impl Code {
    pub fn word(text: impl Into<String>) -> Self {
        Self::around(text, &[], "")
    }

    /// `Name(a, b)`
    pub fn call(name: &str, arguments: &[&dyn ToCode]) -> Self {
        Self::around(format!("{name}("), arguments, ")")
    }

    /// `Name { a: …, b: … }`
    pub fn record(name: &str, fields: &[(&str, &dyn ToCode)]) -> Self {
        let field =
            |(name, value): &(&str, &dyn ToCode)| value.to_code().between(&format!("{name}: "), "");
        Self {
            open: format!("{name} {{ "),
            parts: fields.iter().map(field).collect(),
            close: " }".into(),
        }
    }

    fn around(open: impl Into<String>, parts: &[&dyn ToCode], close: &str) -> Self {
        Self {
            open: open.into(),
            parts: parts.iter().map(|part| part.to_code()).collect(),
            close: close.into(),
        }
    }

    /// Adds text before the first line and after the last.
    pub fn between(mut self, before: &str, after: &str) -> Self {
        self.open.insert_str(0, before);
        self.close.push_str(after);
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

/// For the types whose `Debug` is their Rust spelling.
macro_rules! printed_as_debug {
    ($($ty:ty),*) => {$(
        impl $crate::emit::code::ToCode for $ty {
            fn to_code(&self) -> $crate::emit::code::Code {
                $crate::emit::code::Code::word(format!("{self:?}"))
            }
        }
    )*};
}

/// A struct or a variant with named fields, from bindings that have the fields' names.
macro_rules! record {
    ($name:ident { $($field:ident),* $(,)? }) => {
        $crate::emit::code::Code::record(stringify!($name), &[$((stringify!($field), $field)),*])
    };
}

/// Prints a struct with all its fields. It does not compile if one is left out.
macro_rules! printed_as_record {
    ($name:ident { $($field:ident),* $(,)? }) => {
        impl $crate::emit::code::ToCode for $name {
            fn to_code(&self) -> $crate::emit::code::Code {
                let Self { $($field),* } = self;
                $crate::emit::code::record!($name { $($field),* })
            }
        }
    };
}

pub(crate) use {printed_as_debug, printed_as_record, record};

printed_as_debug!(bool, u16, u32, i32, f64, &str);

impl<T: ToCode> ToCode for &T {
    fn to_code(&self) -> Code {
        T::to_code(self).between("&", "")
    }
}

impl<T: ToCode> ToCode for &[T] {
    fn to_code(&self) -> Code {
        let items: Vec<_> = self.iter().map(|item| item as &dyn ToCode).collect();
        Code::around("&[", &items, "]")
    }
}

impl<T: ToCode> ToCode for Option<T> {
    fn to_code(&self) -> Code {
        match self {
            Some(value) => value.to_code().between("Some(", ")"),
            None => Code::word("None"),
        }
    }
}

impl<A: ToCode, B: ToCode> ToCode for (A, B) {
    fn to_code(&self) -> Code {
        Code::call("", &[&self.0, &self.1])
    }
}

#[cfg(test)]
mod tests {
    fn printed(names: &[&str]) -> String {
        let width = &Some(3);
        let names = &names;
        let mut out = String::new();
        record!(Row { width, names }).print(0, &mut out);
        out
    }

    #[test]
    fn a_value_is_broken_only_as_far_as_it_must_be() {
        let short = "Row { width: Some(3), names: &[\"a\", \"b\"] },\n";
        assert_eq!(printed(&["a", "b"]), short);
        let name = "n".repeat(70);
        let long = format!(
            "Row {{\n    width: Some(3),\n    names: &[\n        {name:?},\n        {name:?},\n    ],\n}},\n"
        );
        assert_eq!(printed(&[&name, &name]), long);
    }
}
