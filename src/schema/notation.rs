//! Reads the text in the `generated/` folders into the types of the two `declared.rs`.
//!
//! As Rust literals, the declarations would be type-checked in every build. As text they cost the
//! compiler nothing, and a program reads only those of the releases that it meets.
//!
//! ```text
//! Ifc2x3..Ifc4x3 { name: "IfcAbsorbedDoseMeasure", is: Defined(Real) },
//! ```
//!
//! A declaration starts its line with the first and last of the releases that have it in just this
//! form. Fields come in the order of their struct, and one that is false, empty or `None` is left
//! out. A string has no escapes: if it holds a quotation mark, it stands between backticks.
//!
//! Only the generator writes this text, and a test reads all of it. So a fault here is a panic.

use super::release::Release;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

/// A generated file. Each declaration is read when the first release that has it is asked for.
pub(super) struct Declarations<T> {
    text: &'static str,
    entries: OnceLock<Vec<(Head, OnceLock<T>)>>,
}

struct Head {
    /// Their places in time.
    releases: RangeInclusive<usize>,
    body: Text,
}

impl<T: Read> Declarations<T> {
    pub const fn new(text: &'static str) -> Self {
        Self {
            text,
            entries: OnceLock::new(),
        }
    }

    /// In the order of the file.
    pub fn of(&self, release: Release) -> Vec<&T> {
        let unread = |head| (head, OnceLock::new());
        let entries = self
            .entries
            .get_or_init(|| heads_in(self.text).into_iter().map(unread).collect());
        let wanted = release.place_in_time();
        let own = entries
            .iter()
            .filter(|(head, _)| head.releases.contains(&wanted));
        own.map(|(head, value)| value.get_or_init(|| T::read(&mut head.body.clone())))
            .collect()
    }
}

fn heads_in(file: &'static str) -> Vec<Head> {
    let names = Vec::from_iter(Release::ALL.iter().map(|it| format!("{it:?}")));
    let release = |text: &mut Text| {
        let name = text.word();
        let place_in_time = names.iter().position(|known| known == name);
        place_in_time.unwrap_or_else(|| text.fault())
    };
    let head = |line_break: usize| {
        let mut body = Text {
            file,
            at: line_break + 1,
        };
        let first = release(&mut body);
        body.expect(b'.');
        body.expect(b'.');
        let releases = first..=release(&mut body);
        Head { releases, body }
    };
    memchr::memmem::find_iter(file.as_bytes(), "\nIfc")
        .map(head)
        .collect()
}

/// A place in a file. It is always at a token: white space and commas are passed over after each.
#[derive(Clone)]
pub(super) struct Text {
    file: &'static str,
    at: usize,
}

impl Text {
    fn rest(&self) -> &'static [u8] {
        &self.file.as_bytes()[self.at..]
    }

    fn pass(&mut self, length: usize) {
        self.at += length;
        let is_between = |byte: &&u8| **byte <= b' ' || **byte == b',';
        self.at += self.rest().iter().take_while(is_between).count();
    }

    fn take_while(&mut self, belongs: impl Fn(&u8) -> bool) -> &'static str {
        let length = self.rest().iter().take_while(|it| belongs(it)).count();
        let token = &self.file[self.at..][..length];
        self.pass(length);
        token
    }

    #[inline(never)]
    pub fn word(&mut self) -> &'static str {
        self.take_while(u8::is_ascii_alphanumeric)
    }

    /// Passes over the sign, if it comes next.
    #[inline(never)]
    fn takes(&mut self, sign: u8) -> bool {
        let is_next = self.rest().first() == Some(&sign);
        if is_next {
            self.pass(1);
        }
        is_next
    }

    #[inline(never)]
    pub fn expect(&mut self, sign: u8) {
        if !self.takes(sign) {
            self.fault()
        }
    }

    /// Passes over the label, if it comes next. Comparing the colon too tells `is` from `is_set`.
    #[inline(never)]
    fn takes_label(&mut self, label: &str) -> bool {
        let is_next = matches!(self.rest().strip_prefix(label.as_bytes()), Some([b':', ..]));
        if is_next {
            self.pass(label.len() + 1);
        }
        is_next
    }

    pub fn field<T: Read>(&mut self, label: &str) -> T {
        if self.takes_label(label) {
            return T::read(self);
        }
        T::left_out().unwrap_or_else(|| self.fault())
    }

    #[cold]
    pub fn fault(&self) -> ! {
        let line = self.file[..self.at].split('\n').count();
        panic!("line {line} of a generated file is not as the generator writes it")
    }
}

pub(super) trait Read: Sized + 'static {
    fn read(text: &mut Text) -> Self;

    /// The value of a field that is not spelt out, if the type has one.
    fn left_out() -> Option<Self> {
        None
    }
}

impl Read for bool {
    fn read(text: &mut Text) -> Self {
        text.word() == "true"
    }

    fn left_out() -> Option<Self> {
        Some(false)
    }
}

macro_rules! numbers {
    ($($ty:ty),*) => {$(
        impl Read for $ty {
            fn read(text: &mut Text) -> Self {
                let digits = text.take_while(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'.' | b'e'));
                digits.parse().unwrap_or_else(|_| text.fault())
            }
        }
    )*};
}

numbers!(u16, u32, i32, f64);

impl Read for &'static str {
    #[inline(never)]
    fn read(text: &mut Text) -> Self {
        let length = match text.rest() {
            [mark @ (b'"' | b'`'), rest @ ..] => memchr::memchr(*mark, rest),
            _ => None,
        };
        let length = length.unwrap_or_else(|| text.fault());
        let string = &text.file[text.at + 1..][..length];
        text.pass(length + 2);
        string
    }

    fn left_out() -> Option<Self> {
        Some("")
    }
}

impl<T: Read> Read for Option<T> {
    fn read(text: &mut Text) -> Self {
        const NONE: &[u8] = b"None";
        if text.rest().starts_with(NONE) {
            text.pass(NONE.len());
            return None;
        }
        Some(T::read(text))
    }

    fn left_out() -> Option<Self> {
        Some(None)
    }
}

// What is read lasts as long as the process, so it is leaked to be `'static`.

impl<T: Read> Read for &'static T {
    #[inline(never)]
    fn read(text: &mut Text) -> Self {
        Box::leak(Box::new(T::read(text)))
    }
}

impl<T: Read> Read for &'static [T] {
    #[inline(never)]
    fn read(text: &mut Text) -> Self {
        let mut items = Vec::new();
        text.expect(b'[');
        while !text.takes(b']') {
            items.push(T::read(text));
        }
        Box::leak(items.into_boxed_slice())
    }

    fn left_out() -> Option<Self> {
        Some(&[])
    }
}

impl<A: Read, B: Read> Read for (A, B) {
    fn read(text: &mut Text) -> Self {
        text.expect(b'(');
        let pair = (A::read(text), B::read(text));
        text.expect(b')');
        pair
    }
}

/// Reads the parts of a struct or a variant, if it has any.
macro_rules! parts {
    ($text:ident, $path:path) => { $path };
    ($text:ident, $path:path, ($($part:ident),*)) => {{
        $text.expect(b'(');
        $(let $part = crate::schema::notation::Read::read($text);)*
        $text.expect(b')');
        $path($($part),*)
    }};
    ($text:ident, $path:path, {$($field:ident),*}) => {{
        $text.expect(b'{');
        $(let $field = $text.field(stringify!($field));)*
        $text.expect(b'}');
        $path { $($field),* }
    }};
}

/// Implements [`Read`] for structs, each listed with its fields.
macro_rules! records {
    ($($name:ident $fields:tt)*) => {$(
        impl crate::schema::notation::Read for $name {
            fn read(text: &mut crate::schema::notation::Text) -> Self {
                crate::schema::notation::parts!(text, Self, $fields)
            }
        }
    )*};
}

/// Implements [`Read`] for an enum, whose variants are listed as patterns.
macro_rules! variants {
    ($name:ident: $($variant:ident $(($($part:ident),*))? $({$($field:ident),*})?,)*) => {
        impl crate::schema::notation::Read for $name {
            fn read(text: &mut crate::schema::notation::Text) -> Self {
                match text.word() {
                    $(stringify!($variant) => crate::schema::notation::parts!(
                        text, Self::$variant $(, ($($part),*))? $(, {$($field),*})?
                    ),)*
                    _ => text.fault(),
                }
            }
        }
    };
}

pub(super) use {parts, records, variants};

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, PartialEq)]
    struct Row {
        is: &'static str,
        is_set: bool,
        width: Option<u32>,
        sizes: &'static [Size],
    }

    #[derive(Debug, PartialEq)]
    enum Size {
        Unknown,
        Real(f64, Option<bool>),
    }

    records! { Row { is, is_set, width, sizes } }
    variants! { Size: Unknown, Real(number, is_exact), }

    const EMPTY: Row = Row {
        is: "",
        is_set: false,
        width: None,
        sizes: &[],
    };

    #[test]
    fn a_release_gets_the_declarations_whose_run_holds_it_in_time() {
        let text =
            "// Ifc\r\nIfc2x3..Ifc4 { width: 1 },\r\nIfc4..Ifc4x3 {\r\n  width: 2,\r\n},\r\n";
        let rows = Declarations::<Row>::new(text);
        let widths =
            |release| Vec::from_iter(rows.of(release).into_iter().flat_map(|row| row.width));
        assert_eq!(widths(Release::Ifc4Add1), [1]);
        assert_eq!(widths(Release::Ifc4), [1, 2]);
        // Its variant is declared after `Ifc4x3`, but it was published before.
        assert_eq!(widths(Release::Ifc4x3Tc1), [2]);
    }

    #[test]
    fn a_field_that_is_left_out_is_empty() {
        let read = |file| Row::read(&mut Text { file, at: 0 });
        let is_set = true;
        assert_eq!(read("{ is_set: true }"), Row { is_set, ..EMPTY });
        let is = r#"one of "a", "b""#;
        let sizes = &[Size::Unknown, Size::Real(-1e-5, None)];
        let text = r#"{ is: `one of "a", "b"`, sizes: [Unknown, Real(-1e-5, None)] }"#;
        assert_eq!(read(text), Row { is, sizes, ..EMPTY });
    }
}
