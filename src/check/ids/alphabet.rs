//! Shrinks a pattern's alphabet to the characters that it can tell apart.
//!
//! A class such as `\w` has some 800 ranges of Unicode, and `\w{1,40}` compiles to 40 copies of it. But a
//! pattern sorts all characters beyond ASCII into only a few kinds: here, those in `\w` and the others. So
//! one character stands for each kind, in the pattern and in the text that is matched. ASCII stands for
//! itself, so most texts need no change.

use foldhash::HashMap;
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};
use std::borrow::Cow;

const FIRST_BEYOND_ASCII: char = '\u{80}';

pub(super) struct Alphabet {
    /// Where each run of characters of one kind starts, and what stands for that kind. Sorted.
    runs: Box<[(char, char)]>,
}

fn class_of(character: char) -> ClassUnicode {
    ClassUnicode::new([ClassUnicodeRange::new(character, character)])
}

/// The pattern as text, with what `spell` gives for each of its characters and classes. `Hir`'s own
/// printing will not do: it makes `(a+)?` into `a+?`.
fn printed(pattern: &Hir, spell: &mut impl FnMut(ClassUnicode) -> String) -> String {
    let mut all = |parts: &[Hir]| Vec::from_iter(parts.iter().map(|it| printed(it, spell)));
    match pattern.kind() {
        HirKind::Empty => String::new(),
        HirKind::Look(_) => pattern.to_string(),
        HirKind::Concat(parts) => all(parts).concat(),
        HirKind::Alternation(parts) => format!("(?:{})", all(parts).join("|")),
        HirKind::Capture(group) => printed(&group.sub, spell),
        HirKind::Repetition(Repetition { sub, min, max, .. }) => {
            let max = max.map(|it| it.to_string()).unwrap_or_default();
            format!("(?:{}){{{min},{max}}}", printed(sub, spell))
        }
        HirKind::Literal(literal) => {
            let text = String::from_utf8_lossy(&literal.0);
            text.chars().map(class_of).map(spell).collect()
        }
        HirKind::Class(Class::Unicode(class)) => spell(class.clone()),
        HirKind::Class(Class::Bytes(class)) => {
            spell(class.to_unicode_class().unwrap_or_else(ClassUnicode::empty))
        }
    }
}

fn bracketed(class: &ClassUnicode) -> String {
    const NOTHING: &str = r"\b\B";
    let range = |it: &ClassUnicodeRange| {
        let [start, end] = [it.start(), it.end()].map(u32::from);
        format!(r"\x{{{start:x}}}-\x{{{end:x}}}")
    };
    match class.ranges() {
        [] => NOTHING.into(),
        ranges => format!("[{}]", String::from_iter(ranges.iter().map(range))),
    }
}

fn has(class: &ClassUnicode, character: char) -> bool {
    let ranges = class.ranges();
    let at = ranges.partition_point(|range| range.end() < character);
    ranges.get(at).is_some_and(|it| it.start() <= character)
}

impl Alphabet {
    /// The alphabet of a pattern, and the pattern in that alphabet.
    pub fn reduce(pattern: &Hir) -> (Self, String) {
        let mut classes = Vec::new();
        printed(pattern, &mut |class| {
            if !class.is_ascii() && !classes.contains(&class) {
                classes.push(class);
            }
            String::new()
        });
        let ranges = classes.iter().flat_map(ClassUnicode::ranges);
        let edges = ranges.flat_map(|it| [Some(it.start()), (it.end()..=char::MAX).nth(1)]);
        let mut starts = Vec::from_iter(edges.flatten().filter(|it| !it.is_ascii()));
        starts.push(FIRST_BEYOND_ASCII);
        starts.sort_unstable();
        starts.dedup();

        // A kind is the classes that have its characters, and its first character stands for it.
        let mut kinds = HashMap::<Vec<usize>, char>::default();
        let runs = starts.into_iter().map(|start| {
            let kind = (0..classes.len()).filter(|at| has(&classes[*at], start));
            (start, *kinds.entry(kind.collect()).or_insert(start))
        });
        let alphabet = Self {
            runs: runs.collect(),
        };

        let standing = kinds.values().map(|it| ClassUnicodeRange::new(*it, *it));
        let letters = ClassUnicode::new(standing.chain([ClassUnicodeRange::new('\0', '\x7F')]));
        let reduced = printed(pattern, &mut |mut class| {
            class.intersect(&letters);
            bracketed(&class)
        });
        (alphabet, reduced)
    }

    pub fn spell<'t>(&self, text: &'t str) -> Cow<'t, str> {
        if text.is_ascii() {
            return text.into();
        }
        let letter = |character: char| {
            let before = self.runs.partition_point(|(start, _)| *start <= character);
            self.runs[..before].last().map_or(character, |(_, it)| *it)
        };
        text.chars().map(letter).collect()
    }
}
