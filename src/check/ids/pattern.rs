//! XSD's regular expressions, translated for the `regex` crates, which match in linear time.
//!
//! XSD's dialect matches the whole text, has no anchors, and gives `\w`, `\s` and `.` meanings of its
//! own. Authors also write Perl's. A pattern with something that only Perl has is read as Perl's.

use super::alphabet::Alphabet;
use regex_lite::Regex;
use std::iter::Peekable;
use std::str::Chars;
use std::sync::Arc;

/// How deeply one class may be subtracted from another.
const MAX_NESTING: usize = 16;

/// What may start an XML name, and what may only follow in one.
const NAME_START: &str = r":A-Z_a-z\u{C0}-\u{D6}\u{D8}-\u{F6}\u{F8}-\u{2FF}\u{370}-\u{37D}\u{37F}-\u{1FFF}\u{200C}\u{200D}\u{2070}-\u{218F}\u{2C00}-\u{2FEF}\u{3001}-\u{D7FF}\u{F900}-\u{FDCF}\u{FDF0}-\u{FFFD}\u{10000}-\u{EFFFF}";
const NAME_REST: &str = r"\-.0-9\u{B7}\u{300}-\u{36F}\u{203F}\u{2040}";

/// The blocks that Unicode has renamed since XSD listed them.
const RENAMED_BLOCKS: [(&str, &str); 3] = [
    ("Greek", "GreekandCoptic"),
    (
        "CombiningMarksforSymbols",
        "CombiningDiacriticalMarksforSymbols",
    ),
    ("PrivateUse", "PrivateUseArea"),
];

#[derive(Clone)]
pub(super) struct Pattern {
    pub source: String,
    pub is_perl: bool,
    compiled: Arc<(Alphabet, Regex)>,
}

impl Pattern {
    /// The error says what is wrong with it.
    pub fn new(source: &str) -> Result<Self, String> {
        let mut translator = Translator::new(source, false);
        let mut translated = translator.run()?;
        let is_perl = translator.has_seen_perl;
        if is_perl {
            translated = Translator::new(source, true).run()?;
        }
        let parsed = regex_syntax::parse(&format!("^(?:{translated})$")).map_err(|error| {
            // The lines before the last show the translation, which the author has never seen.
            let text = error.to_string();
            let reason = text.lines().last().unwrap_or_default();
            reason.trim_start_matches("error: ").to_owned()
        })?;
        let (alphabet, reduced) = Alphabet::reduce(&parsed);
        let regex = Regex::new(&reduced)
            .map_err(|_| "it is too large; use minLength and maxLength in place of a high count")?;
        Ok(Self {
            source: source.into(),
            is_perl,
            compiled: Arc::new((alphabet, regex)),
        })
    }

    pub fn matches(&self, text: &str) -> bool {
        let (alphabet, regex) = &*self.compiled;
        regex.is_match(&alphabet.spell(text))
    }
}

/// What a pattern has just had.
#[derive(Clone, Copy, PartialEq)]
enum Last {
    /// Its start, or that of a group or an alternative.
    Start,
    Atom,
    Quantifier,
}

struct Translator<'p> {
    rest: Peekable<Chars<'p>>,
    is_perl: bool,
    has_seen_perl: bool,
}

/// What an escape stands for.
enum Escaped {
    Character(char),
    /// In brackets, so that it may stand alone or inside other brackets.
    Class(String),
}

fn literal(character: char) -> String {
    format!(r"\u{{{:x}}}", u32::from(character))
}

impl<'p> Translator<'p> {
    fn new(source: &'p str, is_perl: bool) -> Self {
        Self {
            rest: source.chars().peekable(),
            is_perl,
            has_seen_perl: false,
        }
    }

    fn take(&mut self, wanted: char) -> bool {
        self.rest.next_if_eq(&wanted).is_some()
    }

    fn run(&mut self) -> Result<String, String> {
        let mut out = String::new();
        let mut open_groups = 0usize;
        let mut last = Last::Start;
        while let Some(character) = self.rest.next() {
            if let Some(quantifier) = self.quantifier(character, last)? {
                out += &quantifier;
                last = Last::Quantifier;
                continue;
            }
            last = if matches!(character, '(' | '|') {
                Last::Start
            } else {
                Last::Atom
            };
            match character {
                '(' if self.take('?') => {
                    self.has_seen_perl = true;
                    open_groups += 1;
                    out += "(?";
                }
                '(' => {
                    open_groups += 1;
                    out += "(?:";
                }
                // A stray one would close the group that the anchors hold.
                ')' => {
                    open_groups = open_groups.checked_sub(1).ok_or("a `)` closes no group")?;
                    out.push(')');
                }
                '{' | '}' => out += &literal(character),
                ']' => {
                    self.has_seen_perl = true;
                    out += &literal(character);
                }
                '^' | '$' if !self.is_perl => out += &literal(character),
                '.' => out += r"[^\n\r]",
                '[' => out += &self.class(0)?,
                '\\' if self.take('b') => {
                    self.has_seen_perl = true;
                    out += r"(?-u:\b)";
                }
                '\\' => match self.escape()? {
                    Escaped::Character(character) => out += &literal(character),
                    Escaped::Class(class) => out += &class,
                },
                other => out.push(other),
            }
        }
        Ok(out)
    }

    /// The quantifier that starts with this character, if one does. Where none can stand, a brace is a
    /// plain character.
    fn quantifier(&mut self, first: char, last: Last) -> Result<Option<String>, String> {
        let quantifier = match (first, last) {
            ('*' | '+' | '?', Last::Start) => {
                return Err(format!("the repetition `{first}` follows nothing"));
            }
            ('*' | '+' | '?', _) => first.into(),
            ('{', Last::Atom | Last::Quantifier) => match self.count() {
                Some(count) => count,
                None if last == Last::Quantifier => return Ok(None),
                None => {
                    return Err(
                        "a `{` starts no count such as {2,5}; write `\\{` for the character".into(),
                    );
                }
            },
            _ => return Ok(None),
        };
        if last == Last::Quantifier {
            return Err(format!(
                "the repetition `{quantifier}` follows another; put the first in a group"
            ));
        }
        // A lazy count matches the same whole texts.
        self.has_seen_perl |= self.take('?');
        Ok(Some(quantifier))
    }

    /// Takes what follows a `{` if it is a count, and gives that with its braces.
    fn count(&mut self) -> Option<String> {
        let mut ahead = self.rest.clone();
        let is_in_count = |it: &char| it.is_ascii_digit() || matches!(it, ',' | ' ');
        let spaced = String::from_iter(std::iter::from_fn(|| ahead.next_if(is_in_count)));
        let count = spaced.replace(' ', "");
        ahead.next_if_eq(&'}')?;
        if !count.starts_with(|it: char| it.is_ascii_digit()) || count.matches(',').count() > 1 {
            return None;
        }
        self.has_seen_perl |= spaced != count;
        self.rest = ahead;
        Some(format!("{{{count}}}"))
    }

    /// What follows a `[`, up to and with its `]`.
    fn class(&mut self, depth: usize) -> Result<String, String> {
        let mut members = String::from(if self.take('^') { "^" } else { "" });
        let opening = members.len();
        loop {
            match self.rest.next().ok_or("a `[` is not closed")? {
                ']' if members.len() == opening => return Err("a class is empty".into()),
                ']' => return Ok(format!("[{members}]")),
                '-' if members.len() > opening && depth < MAX_NESTING && self.take('[') => {
                    let subtracted = self.class(depth + 1)?;
                    return match self.take(']') {
                        true => Ok(format!("[[{members}]--{subtracted}]")),
                        false => Err("a subtraction must be the end of its class".into()),
                    };
                }
                '[' if self.rest.peek() == Some(&':') => {
                    return Err(
                        "XSD has no class such as [:alpha:]; write `\\p{L}` or a range".into(),
                    );
                }
                first => match self.member(first)? {
                    Escaped::Class(class) => members += &class,
                    Escaped::Character(first) => members += &self.range_from(first)?,
                },
            }
        }
    }

    fn member(&mut self, first: char) -> Result<Escaped, String> {
        match first {
            '\\' => self.escape(),
            other => {
                // In XSD a bracket in a class must be escaped.
                self.has_seen_perl |= other == '[';
                Ok(Escaped::Character(other))
            }
        }
    }

    /// The range that starts with this character, or else the character alone.
    fn range_from(&mut self, first: char) -> Result<String, String> {
        let mut ahead = self.rest.clone();
        let last = ahead.next_if_eq(&'-').and_then(|_| ahead.next());
        let Some(last) = last.filter(|last| !matches!(last, '[' | ']')) else {
            return Ok(literal(first));
        };
        self.rest = ahead;
        match self.member(last)? {
            Escaped::Character(last) => Ok(format!("{}-{}", literal(first), literal(last))),
            Escaped::Class(_) => Err("a range must end with a character".into()),
        }
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Result<Escaped, String> {
        let letter = self.rest.next().ok_or("it ends with a backslash")?;
        let members = match letter.to_ascii_lowercase() {
            _ if let Some(at) = "nrt".find(letter) => {
                return Ok(Escaped::Character(['\n', '\r', '\t'][at]));
            }
            // XSD lets only some signs be escaped, but nobody means anything else by `\/`.
            _ if !letter.is_ascii_alphanumeric() => return Ok(Escaped::Character(letter)),
            'd' => r"\p{Nd}".into(),
            's' => r" \t\n\r".into(),
            'w' if self.is_perl => r"\p{L}\p{M}\p{N}_".into(),
            'w' => r"[^\p{P}\p{Z}\p{C}]".into(),
            'i' => NAME_START.into(),
            'c' => [NAME_START, NAME_REST].concat(),
            'p' => self.property()?,
            _ => return Err(format!("XSD has no `\\{letter}`")),
        };
        let negation = if letter.is_ascii_uppercase() { "^" } else { "" };
        Ok(Escaped::Class(format!("[{negation}{members}]")))
    }

    /// What follows `\p`: a category such as `{Lu}`, or a block such as `{IsCyrillic}`.
    fn property(&mut self) -> Result<String, String> {
        let is_opened = self.take('{');
        let is_in_name = |it: &char| it.is_ascii_alphanumeric() || *it == '-';
        let name = String::from_iter(std::iter::from_fn(|| self.rest.next_if(is_in_name)));
        if !is_opened || !self.take('}') {
            return Err("`\\p` needs a name in braces".into());
        }
        match name.strip_prefix("Is") {
            Some(block) => {
                block_named(block).ok_or_else(|| format!("Unicode has no block {block}"))
            }
            None => Ok(format!(r"\p{{{name}}}")),
        }
    }
}

/// Its characters, as a range.
fn block_named(name: &str) -> Option<String> {
    /// Every block starts at a multiple of this.
    const ALIGNMENT: usize = 16;
    let renamed = RENAMED_BLOCKS.iter().find(|(old, _)| *old == name);
    let name = renamed.map_or(name, |(_, new)| new);
    let starts = ('\0'..=char::MAX).step_by(ALIGNMENT);
    let mut blocks = starts.filter_map(unicode_blocks::find_unicode_block);
    let block = blocks.find(|block| {
        block
            .name()
            .chars()
            .filter(|it| *it != ' ')
            .eq(name.chars())
    })?;
    Some(format!(
        r"\u{{{:x}}}-\u{{{:x}}}",
        block.start(),
        block.end()
    ))
}

#[cfg(test)]
mod tests {
    use super::Pattern;

    #[test]
    fn patterns_mean_what_xsd_says() {
        // Each pattern, what it matches, and what it does not.
        let cases = [
            ("a|b", "b", "ab"),
            ("^a$", "^a$", "a"),
            ("a.", "aé", "a\n"),
            (r"\w+", "é1+", "a_b"),
            (r"\s", "\t", "\u{a0}"),
            (r"\d\D", "٣x", "33"),
            (r"\i\c*", "_a-1", "1a"),
            (r"[\I]", "1", "a"),
            ("[a-z-[aeiou]]+", "xyz", "xaz"),
            ("[^a-c-[x]]", "y", "x"),
            ("[a-z-[b-y-[m]]]+", "amz", "b"),
            ("[a&&b~-]+", "&~-", "c"),
            (r"[+--\]]+", ",]", "a"),
            (r"\p{Lu}\P{Lu}", "Éa", "aa"),
            (
                r"\p{IsBasicLatin}\p{IsGreek}\p{IsLatin-1Supplement}",
                "aβé",
                "abé",
            ),
            (r"(-|[0-9]{2,3})\/#", "120/#", "1/#"),
            (r"^(?:EI|REI)\w+?$", "EI_30", "^EI30$"),
            ("", "", "a"),
            ("(a+)?", "", "b"),
            ("a}?", "a", "a}}"),
            ("a}{2}", "a}}", "a}"),
            ("{a|b*{", "bb{", "a"),
            ("(a{2}){3}", "aaaaaa", "aaaaa"),
            ("[äö]ü|Ω.", "öü", "üö"),
            (r"\w{1,40}", "Größe٣漢", "Größe…"),
            (r"[^\s\S]|a", "a", "é"),
            (r"(?i)tür\b.*", "TÜR 1", "Türe"),
        ];
        for (source, matching, other) in cases {
            let pattern = Pattern::new(source).unwrap();
            assert!(
                pattern.matches(matching) && !pattern.matches(other),
                "{source}"
            );
        }
    }

    #[test]
    fn only_what_xsd_lacks_is_taken_for_perl() {
        for (source, is_perl) in [
            ("a}?", false),
            ("a+?", true),
            ("a]", true),
            ("[[a]", true),
            ("a{1, 2}", true),
        ] {
            assert_eq!(Pattern::new(source).unwrap().is_perl, is_perl, "{source}");
        }
    }

    #[test]
    fn a_class_of_all_letters_compiles_to_a_few_ranges() {
        let pattern = Pattern::new(r"\w{1,255}").unwrap();
        assert!(pattern.compiled.1.as_str().len() < 200);
    }

    #[test]
    fn a_faulty_pattern_says_why() {
        let cases = [
            ("a)|(b", "closes no group"),
            ("(a", "unclosed group"),
            ("[a", "not closed"),
            ("[]", "empty"),
            ("[z-a]", "range"),
            (r"(a)\1", r"no `\1`"),
            ("(?!a).*", "look-around"),
            (r"\p{IsElvish}", "no block"),
            ("*a", "follows nothing"),
            ("(|+)", "follows nothing"),
            ("a**", "follows another"),
            ("a{2}{3}", "follows another"),
            ("a*+", "follows another"),
            ("a{,3}", "starts no count"),
            ("a{3,2}", "range"),
            ("[[:alpha:]]", "no class such as"),
            ("(a{999}){999}", "too large"),
        ];
        for (source, part) in cases {
            let error = Pattern::new(source).err().unwrap();
            assert!(error.contains(part), "{source}: {error}");
        }
    }
}
