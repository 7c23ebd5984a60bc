//! Turns any encoding into UTF-8, in the one place that reads input.

use super::sniff::HEAD_SIZE;
use crate::text::Quoted;
use crate::{Error, ErrorKind, Result};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::io::{self, BufRead, BufReader, Cursor, Read};

/// UTF-8 text, whose start has been read already.
pub(crate) struct Text<'i> {
    /// At least up to the first byte that is not white space.
    pub head: Vec<u8>,
    rest: Box<dyn Read + 'i>,
    /// Why the declared encoding was not followed.
    pub overruled: Option<String>,
}

impl Text<'_> {
    pub fn into_reader(self) -> impl Read {
        Cursor::new(self.head).chain(self.rest)
    }
}

fn read_head(input: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    let mut blank = 0;
    while input.take(HEAD_SIZE).read_to_end(&mut head)? > 0 && head.len() < 1 << 20 {
        blank = head.len() - head[blank..].trim_ascii_start().len();
        if head.len() - blank >= HEAD_SIZE as usize / 2 {
            break;
        }
    }
    Ok(head)
}

fn declared_label(head: &[u8]) -> Option<String> {
    let mut reader = quick_xml::Reader::from_reader(head.trim_ascii_start());
    let Ok(quick_xml::events::Event::Decl(declaration)) = reader.read_event() else { return None };
    Some(declaration.encoding()?.ok()?.into_owned())
}

fn for_label(label: &str, kind: ErrorKind) -> Result<&'static Encoding> {
    let advice = "save the file as UTF-8, or name one such as windows-1252 with --encoding";
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or_else(|| Error::new(kind, format!("the encoding {} is not known; {advice}", Quoted(label))))
}

/// A byte-order mark counts first, then the caller's `label`, then the XML declaration.
pub(crate) fn decode<'i>(mut input: impl Read + 'i, label: Option<&str>) -> Result<Text<'i>> {
    let mut head = read_head(&mut input)?;
    let mut overruled = None;
    let encoding = match (&head[..], label) {
        (
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [1..=255, 0, 0, 0, ..] | [0, 0, 0, 1..=255, ..],
            _,
        ) => {
            return Err(Error::new(
                ErrorKind::Syntax,
                "the file is in UTF-32, which is not read; save it as UTF-8",
            ));
        }
        _ if let Some((encoding, length)) = Encoding::for_bom(&head) => {
            head.drain(..length);
            encoding
        }
        ([1..=255, 0, 1..=255, 0, ..], _) => UTF_16LE,
        ([0, 1..=255, 0, 1..=255, ..], _) => UTF_16BE,
        (_, Some(label)) => for_label(label, ErrorKind::Usage)?,
        (_, None) => {
            match declared_label(&head).map(|label| for_label(&label, ErrorKind::Syntax)).transpose()? {
                Some(declared) if declared == UTF_16LE || declared == UTF_16BE => {
                    overruled = Some("the declaration says UTF-16, but the bytes are UTF-8".into());
                    UTF_8
                }
                declared => declared.unwrap_or(UTF_8),
            }
        }
    };
    if encoding == UTF_8 {
        // Tools that add a mark to a file that has one are common enough.
        while head.starts_with("\u{feff}".as_bytes()) {
            head.drain(..3);
        }
        return Ok(Text { head, rest: Box::new(input), overruled });
    }
    let source = BufReader::new(Cursor::new(head).chain(input));
    let mut rest = Transcoder {
        source,
        decoder: Some(encoding.new_decoder_without_bom_handling()),
        decoded: Cursor::default(),
    };
    Ok(Text { head: read_head(&mut rest)?, rest: Box::new(rest), overruled })
}

struct Transcoder<R> {
    source: R,
    /// `None` once the source has ended.
    decoder: Option<Decoder>,
    decoded: Cursor<Vec<u8>>,
}

impl<R: BufRead> Read for Transcoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty()
            && let Some(decoder) = &mut self.decoder
        {
            let bytes = self.source.fill_buf()?;
            let mut decoded = vec![0; 3 * bytes.len() + 16];
            let (result, read, written) =
                decoder.decode_to_utf8_without_replacement(bytes, &mut decoded, bytes.is_empty());
            decoded.truncate(written);
            if let DecoderResult::Malformed(..) = result {
                // No UTF-8 has this byte, so the parser reports it, and with a line and column.
                decoded.push(0xFF);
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
