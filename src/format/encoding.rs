//! Turns any encoding into UTF-8, in the one place that reads input.
//!
//! [`decode`] reads the head of the input, settles the encoding from it, and gives a [`Text`] that
//! streams the rest. UTF-8 passes through untouched and unchecked: each reader checks it where it can
//! say at which line a bad byte stands.

use crate::error::{Error, ErrorKind, Result};
use crate::interrupt;
use crate::text::Quoted;
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs::{SHIFT_JIS, WINDOWS_874, WINDOWS_1252, WINDOWS_1254};
use quick_xml::events::Event;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::ops::Range;

/// How many bytes are read at a time for the head, from which the format is told.
const HEAD_SIZE: u64 = 4096;

/// Where the search for the first byte that is not white space gives up.
const LARGEST_HEAD: usize = 1 << 20;

/// The bytes that ISO 8859 leaves to control characters, and that Windows' code pages put to use.
const CONTROL_RANGE: Range<u8> = 0x80..0xA0;

/// A byte that no UTF-8 has.
const NEVER_UTF8: u8 = 0xFF;

/// UTF-8 text, whose start has been read already.
pub(crate) struct Text<'i> {
    /// At least up to the first byte that is not white space.
    pub head: Vec<u8>,
    /// How much of the head `read` has given out. It comes before `rest`.
    head_taken: usize,
    rest: Box<dyn Read + 'i>,
    faults: Vec<String>,
    /// What the text must not have, until it has been found.
    watch: Option<Unexpected>,
}

/// What would show that the text is not in the encoding that it is read in.
#[derive(Clone, Copy)]
enum Unexpected {
    BeyondAscii,
    /// encoding_rs reads a byte that a code page leaves undefined as the control character of its number.
    UndefinedByte {
        /// The last byte seen was the lead of such a character, which may end one piece.
        follows_lead: bool,
    },
}

impl Unexpected {
    /// Looks through the next piece of the text.
    fn find(&mut self, utf8: &[u8]) -> Option<&'static str> {
        match self {
            Self::BeyondAscii => {
                (!utf8.is_ascii()).then_some("the declaration says ASCII, but the bytes are UTF-8")
            }
            Self::UndefinedByte { follows_lead } => {
                // In UTF-8, U+0080 to U+009F are 0xC2 and then the number itself.
                let is_control = |byte: &u8| {
                    std::mem::replace(follows_lead, *byte == 0xC2) && *byte < CONTROL_RANGE.end
                };
                let fault =
                    "a byte that the encoding does not define was read as a control character";
                utf8.iter().any(is_control).then_some(fault)
            }
        }
    }
}

impl Text<'_> {
    /// Where the text was not as it declared, once it has all been read.
    pub fn faults(self) -> Vec<String> {
        self.faults
    }
}

impl Read for Text<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        interrupt::checkpoint();
        let mut head = &self.head[self.head_taken..];
        let count = if head.is_empty() {
            self.rest.read(out)?
        } else {
            head.read(out)?
        };
        self.head_taken = self.head.len() - head.len();
        if let Some(fault) = self
            .watch
            .as_mut()
            .and_then(|watch| watch.find(&out[..count]))
        {
            self.watch = None;
            self.faults.push(fault.into());
        }
        Ok(count)
    }
}

/// Reads until there is enough after any leading white space to tell the format by.
fn read_head(input: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    let mut blank = 0;
    while input.take(HEAD_SIZE).read_to_end(&mut head)? > 0 && head.len() < LARGEST_HEAD {
        blank = head.len() - head[blank..].trim_ascii_start().len();
        if head.len() - blank >= HEAD_SIZE as usize / 2 {
            break;
        }
    }
    Ok(head)
}

/// The encoding that an XML declaration names.
fn declared_label(head: &[u8]) -> Option<String> {
    let mut reader = quick_xml::Reader::from_reader(head.trim_ascii_start());
    let Ok(Event::Decl(declaration)) = reader.read_event() else {
        return None;
    };
    Some(declaration.encoding()?.ok()?.into_owned())
}

/// `kind` says whose fault an unknown label is: the file's or the caller's.
fn for_label(label: &str, kind: ErrorKind) -> Result<&'static Encoding> {
    let advice = "save the file as UTF-8, or name one such as windows-1252 with --encoding";
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        Error::new(
            kind,
            format!("the encoding {} is not known; {advice}", Quoted(label)),
        )
    })
}

/// What an XML declaration's label means. encoding_rs follows the web, which takes some for
/// Windows' code pages.
#[derive(Clone, Copy, PartialEq)]
enum Declared {
    Ascii,
    /// The part of ISO 8859 that this code page extends, with control characters from 0x80 to 0x9F.
    Iso(&'static Encoding),
    Other(&'static Encoding),
}

fn meaning_of(label: &str) -> Result<Declared> {
    let encoding = for_label(label, ErrorKind::Syntax)?;
    let label = label.trim().to_ascii_lowercase();
    let names_code_page = ["1252", "1254", "874"]
        .iter()
        .any(|number| label.ends_with(number));
    Ok(match &*label {
        "ascii" | "us-ascii" | "ansi_x3.4-1968" => Declared::Ascii,
        _ if [WINDOWS_1252, WINDOWS_1254, WINDOWS_874].contains(&encoding) && !names_code_page => {
            Declared::Iso(encoding)
        }
        _ => Declared::Other(encoding),
    })
}

/// The encoding that the first bytes show, and the length of its byte-order mark.
pub(crate) fn evident_encoding(head: &[u8]) -> Result<Option<(&'static Encoding, usize)>> {
    Ok(match head {
        [0xFF, 0xFE, 0, 0, ..]
        | [0, 0, 0xFE, 0xFF, ..]
        | [1..=255, 0, 0, 0, ..]
        | [0, 0, 0, 1..=255, ..] => {
            return Err(Error::new(
                ErrorKind::Syntax,
                "the file is in UTF-32, which is not read; save it as UTF-8",
            ));
        }
        _ if let Some(marked) = Encoding::for_bom(head) => Some(marked),
        // Every format starts with ASCII, so without a mark the zeros show UTF-16.
        [1..=255, 0, 1..=255, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=255, 0, 1..=255, ..] => Some((UTF_16BE, 0)),
        _ => None,
    })
}

fn is_utf16(encoding: &Encoding) -> bool {
    encoding == UTF_16LE || encoding == UTF_16BE
}

/// A byte-order mark counts first, then the caller's `label`, then the XML declaration.
pub(crate) fn decode<'i>(mut input: impl Read + 'i, label: Option<&str>) -> Result<Text<'i>> {
    let mut head = read_head(&mut input)?;
    if let Some((encoding, mark)) = evident_encoding(&head)? {
        head.drain(..mark);
        let mut text = transcoded(head, input, Declared::Other(encoding))?;
        text.check_declaration(encoding);
        return Ok(text);
    }
    let declared = match label {
        Some(label) => Some(Declared::Other(for_label(label, ErrorKind::Usage)?)),
        None => declared_label(&head)
            .map(|label| meaning_of(&label))
            .transpose()?,
    };
    match declared {
        // The declaration could be read byte by byte, so it is wrong to say UTF-16.
        Some(Declared::Other(encoding)) if label.is_none() && is_utf16(encoding) => {
            let mut text = transcoded(head, input, Declared::Other(UTF_8))?;
            text.check_declaration(UTF_8);
            Ok(text)
        }
        _ => transcoded(head, input, declared.unwrap_or(Declared::Other(UTF_8))),
    }
}

impl Text<'_> {
    /// For text whose bytes left no doubt that it is in the `actual` encoding.
    fn check_declaration(&mut self, actual: &'static Encoding) {
        // Tools that add a mark to a file that has one are common enough.
        while self.head.starts_with("\u{feff}".as_bytes()) {
            self.head.drain(.."\u{feff}".len());
            self.faults.push("there is a second byte-order mark".into());
        }
        let Some(label) = declared_label(&self.head) else {
            return;
        };
        let agrees = |declared| {
            declared == actual || is_utf16(actual) && label.eq_ignore_ascii_case("utf-16")
        };
        if !Encoding::for_label(label.as_bytes()).is_some_and(agrees) {
            self.faults.push(format!(
                "the declaration says {}, but the bytes are {}",
                Quoted(&label),
                actual.name()
            ));
        }
    }
}

/// `head` has been read from `input` already.
fn transcoded<'i>(
    mut head: Vec<u8>,
    input: impl Read + 'i,
    declared: Declared,
) -> Result<Text<'i>> {
    let rest: Box<dyn Read> = match declared {
        Declared::Iso(encoding) | Declared::Other(encoding) if encoding != UTF_8 => {
            let mut transcoder = Transcoder {
                source: BufReader::new(Cursor::new(head).chain(input)),
                decoder: Some(encoding.new_decoder_without_bom_handling()),
                has_control_range: declared == Declared::Iso(encoding),
                decoded: Cursor::default(),
            };
            head = read_head(&mut transcoder)?;
            Box::new(transcoder)
        }
        _ => Box::new(input),
    };
    let watch = match declared {
        Declared::Ascii => Some(Unexpected::BeyondAscii),
        Declared::Other(encoding)
            if encoding.name().starts_with("windows-") || encoding == SHIFT_JIS =>
        {
            Some(Unexpected::UndefinedByte {
                follows_lead: false,
            })
        }
        _ => None,
    };
    Ok(Text {
        head,
        head_taken: 0,
        rest,
        faults: Vec::new(),
        watch,
    })
}

/// Reads another encoding as UTF-8.
struct Transcoder<R> {
    source: R,
    /// `None` once the source has ended.
    decoder: Option<Decoder>,
    /// The bytes from 0x80 to 0x9F are the characters of those numbers, whatever the decoder says.
    has_control_range: bool,
    decoded: Cursor<Vec<u8>>,
}

impl<R: BufRead> Read for Transcoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty()
            && let Some(decoder) = &mut self.decoder
        {
            let mut bytes = self.source.fill_buf()?;
            let is_control = |byte: &u8| CONTROL_RANGE.contains(byte);
            let first_control = if self.has_control_range {
                bytes.iter().position(is_control)
            } else {
                None
            };
            // The decoder never sees those bytes: it gets the runs between them.
            match first_control {
                Some(0) => {
                    self.decoded = Cursor::new(char::from(bytes[0]).to_string().into());
                    self.source.consume(1);
                    continue;
                }
                Some(next) => bytes = &bytes[..next],
                None => {}
            }
            // A byte becomes three at most, and the decoder may hold a few from the last piece.
            let mut decoded = vec![0; 3 * bytes.len() + 16];
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(bytes, &mut decoded, bytes.is_empty());
            decoded.truncate(written);
            if let DecoderResult::Malformed(..) = result {
                // So the parser reports it, and with a line and column.
                decoded.push(NEVER_UTF8);
            }
            if bytes.is_empty() {
                self.decoder = None;
            }
            self.source.consume(read);
            self.decoded = Cursor::new(decoded);
        }
        self.decoded.read(out)
    }
}
