//! Reads the text of a query.
//!
//! ```text
//! query  = group { "+" group }
//! group  = step { "," step }
//! step   = [ "!" ] ( Entity | GlobalId ) | subject sign value
//! subject = Attribute | keyword | name "." name
//! ```

use super::query::{
    Comparison, Filter, Group, Keyword, Literal, Name, Objects, Query, Step, Subject, Wanted,
};
use super::{pattern, selectable, sense};
use crate::error::{Error, ErrorKind, Result};
use crate::model::GlobalId;
use crate::moment::Moment;
use crate::query::units::{Written, split_number};
use crate::text::{Quoted, count_characters};
use regex_lite::Regex;

/// Each sign, and whether it negates. A sign comes before those that it starts with.
const SIGNS: [(&str, Comparison, bool); 8] = [
    ("!*=", Comparison::Contains, true),
    ("*=", Comparison::Contains, false),
    ("!=", Comparison::Equal, true),
    (">=", Comparison::AtLeast, false),
    ("<=", Comparison::AtMost, false),
    ("=", Comparison::Equal, false),
    (">", Comparison::Greater, false),
    ("<", Comparison::Less, false),
];

enum Token<'t> {
    Bare(&'t str),
    InQuotes(String),
    Pattern(Regex),
}

impl From<Token<'_>> for Name {
    fn from(token: Token<'_>) -> Self {
        match token {
            Token::Bare(text) => Self::Exact(text.into()),
            Token::InQuotes(text) => Self::Exact(text),
            Token::Pattern(pattern) => Self::Pattern(pattern),
        }
    }
}

struct Parser<'t> {
    text: &'t str,
    /// What is still to be read. It never starts with white space.
    rest: &'t str,
}

pub(super) fn query(text: &str) -> Result<Query> {
    let mut parser = Parser {
        text,
        rest: text.trim_start(),
    };
    let mut groups = vec![parser.group()?];
    while parser.takes("+") {
        groups.push(parser.group()?);
    }
    if !parser.rest.is_empty() {
        return Err(parser.fault(parser.rest, parser.why_more_follows()));
    }
    Ok(Query {
        text: text.into(),
        groups,
    })
}

impl<'t> Parser<'t> {
    /// `place` is the text from the mistake to the end.
    fn fault(&self, place: &str, reason: impl AsRef<str>) -> Error {
        let before = &self.text[..self.text.len() - place.len()];
        let last_line = before.rsplit('\n').next().unwrap_or_default();
        let line = before.matches('\n').count() as u32 + 1;
        let column = count_characters(last_line.as_bytes()) + 1;
        let place = match place {
            "" => "at the end of the query".into(),
            _ => format!("in the query, at {}", Quoted(place)),
        };
        Error::new(ErrorKind::Usage, format!("{place}: {}", reason.as_ref())).at(line, column)
    }

    fn skip(&mut self, length: usize) {
        self.rest = self.rest[length..].trim_start();
    }

    fn takes(&mut self, sign: &str) -> bool {
        let is_next = self.rest.starts_with(sign);
        self.skip(if is_next { sign.len() } else { 0 });
        is_next
    }

    fn why_more_follows(&self) -> &'static str {
        let word = self.rest.split_whitespace().next().unwrap_or_default();
        match &*word.to_lowercase() {
            "and" | "&" | "&&" => "a comma stands for \"and\"",
            "or" | "|" | "||" => "a + stands for \"or\", between two whole lists of filters",
            _ => "a comma or + must come next; a name or value with spaces needs \"double quotes\"",
        }
    }

    fn group(&mut self) -> Result<Group> {
        let mut steps = vec![self.step()?];
        while self.takes(",") {
            steps.push(self.step()?);
        }
        let adds_any = steps.iter().any(|it| matches!(it, Step::Add(_)));
        Ok(Group {
            starts_full: matches!(steps[0], Step::Keep(_)) || !adds_any,
            steps,
        })
    }

    fn step(&mut self) -> Result<Step> {
        let whole = self.rest;
        let is_negated = self.takes("!");
        let start = self.rest;
        if start.starts_with("query:") {
            let reason = "query: filters are not supported; \
                          use type=, material=, location= and the like, or filter a table";
            return Err(self.fault(start, reason));
        }
        let first = self.name("an entity, a GlobalId or a filter")?;
        let subject = match first {
            set if self.takes(".") => Subject::Property {
                set: set.into(),
                name: self.property_name()?,
            },
            Token::Bare(word) if self.rest.starts_with(['=', '<', '>', '!', '*']) => {
                match word.parse::<Keyword>() {
                    Ok(keyword) => Subject::Related(keyword),
                    Err(_) => Subject::Attribute(word.into()),
                }
            }
            Token::Bare(word) => {
                let objects = objects(word).map_err(|reason| self.fault(start, reason))?;
                return Ok(match is_negated {
                    true => Step::Remove(objects),
                    false => Step::Add(objects),
                });
            }
            _ => {
                let reason = "a name in quotes or slashes is a property set's, \
                              so a dot and the property must follow, as in \"My set\".\"My property\"";
                return Err(self.fault(start, reason));
            }
        };
        if is_negated {
            let reason = "! goes only before an entity or a GlobalId; use != or !*= instead";
            return Err(self.fault(whole, reason));
        }
        sense::of_subject(&subject).map_err(|reason| self.fault(start, reason))?;
        Ok(Step::Keep(Box::new(self.filter(start, subject)?)))
    }

    fn filter(&mut self, start: &'t str, subject: Subject) -> Result<Filter> {
        let at_sign = self.rest;
        let Some((_, comparison, is_negated)) = SIGNS.into_iter().find(|it| self.takes(it.0))
        else {
            let reason = "=, !=, >, >=, <, <=, *= or !*= must come next; \
                          a name with spaces needs \"double quotes\"";
            return Err(self.fault(at_sign, reason));
        };
        if self.rest.starts_with(['=', '<', '>']) {
            let reason = "there is no such sign; use =, !=, >, >=, <, <=, *= or !*=";
            return Err(self.fault(at_sign, reason));
        }
        let at_value = self.rest;
        let wanted = self.value()?;
        let filter = Filter {
            text: start[..start.len() - self.rest.len()].trim_end().into(),
            subject,
            comparison,
            is_negated,
            wanted,
        };
        sense::of_value(&filter).map_err(|reason| self.fault(at_value, reason))?;
        Ok(filter)
    }

    fn name(&mut self, what: &str) -> Result<Token<'t>> {
        self.token(what, |it| ",+.=<>!*".contains(it))
    }

    /// A member of a complex property is `Outer.Inner`.
    fn property_name(&mut self) -> Result<Name> {
        let start = self.rest;
        let mut name = Name::from(self.name("the name of a property")?);
        while self.takes(".") {
            let inner = Name::from(self.name("the name of a property")?);
            let Some((outer, inner)) = name.exact().zip(inner.exact()) else {
                let reason = "write one pattern for all of Outer.Inner";
                return Err(self.fault(start, reason));
            };
            name = Name::Exact(format!("{outer}.{inner}"));
        }
        Ok(name)
    }

    fn value(&mut self) -> Result<Wanted> {
        let start = self.rest;
        let mut literal = match self.token("a value", |it| it == ',')? {
            Token::Bare("NULL") => return Ok(Wanted::Null),
            Token::Bare(word) if word.eq_ignore_ascii_case("null") => {
                return Err(self.fault(
                    start,
                    format!("write NULL for no value, or \"{word}\" for that text"),
                ));
            }
            Token::Pattern(pattern) => return Ok(Wanted::Pattern(pattern)),
            Token::InQuotes(text) => return Ok(Wanted::Literal(literal(text))),
            Token::Bare(text) => literal(text.into()),
        };
        // A unit may stand apart from its number.
        let mut words = self.rest.split(|it: char| it == ',' || it.is_whitespace());
        if let Some((number, None)) = literal.number
            && let Some(word) = words.next()
            && let Some(unit) = Written::parse(word)
        {
            literal.text += &format!(" {word}");
            literal.number = Some((number, Some(unit)));
            self.skip(word.len());
        }
        Ok(Wanted::Literal(literal))
    }

    fn token(&mut self, what: &str, ends_word: fn(char) -> bool) -> Result<Token<'t>> {
        let start = self.rest;
        let refusal = match start.chars().next() {
            Some('"') => return Ok(Token::InQuotes(self.enclosed('"')?)),
            Some('/') => {
                let pattern = pattern::compile(&self.enclosed('/')?);
                return Ok(Token::Pattern(pattern.map_err(|it| self.fault(start, it))?));
            }
            Some('\'' | '“' | '„' | '‘') => "use plain \"double quotes\"".into(),
            Some('(') => "brackets are not supported; join whole lists of filters with +".into(),
            Some(first) if !ends_word(first) => {
                let end = start.find(|it: char| it.is_whitespace() || ends_word(it));
                let word = &start[..end.unwrap_or(start.len())];
                self.skip(word.len());
                return Ok(Token::Bare(word));
            }
            _ => format!("{what} must come next"),
        };
        Err(self.fault(start, refusal))
    }

    /// The text up to the closing `mark`. A backslash makes a mark plain, and in quotes a backslash too.
    fn enclosed(&mut self, mark: char) -> Result<String> {
        let mut text = String::new();
        let mut characters = self.rest.char_indices().skip(1);
        while let Some((at, character)) = characters.next() {
            if character == mark {
                self.skip(at + 1);
                return Ok(text);
            }
            if character != '\\' {
                text.push(character);
            } else if let Some((_, escaped)) = characters.next() {
                let is_plain = escaped == mark || escaped == '\\' && mark == '"';
                text.extend((!is_plain).then_some('\\'));
                text.push(escaped);
            }
        }
        Err(self.fault(self.rest, format!("the closing {mark} is missing")))
    }
}

fn literal(text: String) -> Literal {
    let number = split_number(&text).and_then(|(number, unit)| match unit {
        "" => Some((number, None)),
        unit => Some((number, Some(Written::parse(unit)?))),
    });
    Literal {
        number,
        moment: Moment::parse(&text),
        text,
    }
}

/// The error says what the word may have been meant for.
fn objects(word: &str) -> Result<Objects, String> {
    if word.parse::<GlobalId>().is_ok() {
        return Ok(Objects::GlobalId(word.into()));
    }
    let entity = |name: &str| selectable(name).map(|it| it.name());
    match entity(word) {
        Ok(name) => Ok(Objects::Entity(name)),
        Err(error) if word.to_lowercase().starts_with("ifc") => Err(error.message().into()),
        _ if let Ok(name) = entity(&format!("Ifc{word}")) => Err(format!(
            "an entity starts with Ifc; perhaps {name} is meant"
        )),
        _ if word.starts_with(|it: char| it.is_ascii_digit()) => Err(
            "a GlobalId has 22 characters and starts with 0 to 3; a number has a decimal point"
                .into(),
        ),
        _ => Err(format!(
            "{} is no entity and no GlobalId; a filter needs a sign and a value, as in Name=D01, \
             and a name with spaces needs \"double quotes\"",
            Quoted(word)
        )),
    }
}
