//! Checks the text of an ifcXML document against its release's XSD, as it streams past.
//!
//! This is not a general XSD engine, and it reads no XSD: the types come from the schema's tables.
//!
//! | File | Job |
//! |---|---|
//! | `types.rs`, `lexical.rs` | what a complex and a simple type are |
//! | `grammar.rs`, `envelope.rs` | the types of one release |
//! | `walk.rs` | follows the document, and collects the faults |
//! | `children.rs`, `attributes.rs`, `ids.rs` | the checks of each element |

mod attributes;
mod children;
mod envelope;
mod grammar;
mod ids;
mod lexical;
mod types;
mod walk;

use super::Validation;
use super::finding::{Finding, FindingKind};
use crate::error::Result;
use crate::format::load::{self, Source};
use crate::format::options::{Policy, ReadOptions, WriteOptions};
use crate::format::spool::Spool;
use crate::format::xml::pipeline::for_each_chunk;
use crate::format::xml::tokenizer::Tokenizer;
use crate::limits::Limits;
use crate::model::warning::Outcome;
use crate::model::{Format, Model};
use crate::parallel::thread_limit;
use crate::schema::Release;
use foldhash::HashMap;
use std::io::{Cursor, Read, Write};
use std::path::Path;
use walk::{Rule, Walk};

/// Checks a document against the XSD that its namespace stands for.
///
/// It is the text that is judged, so nothing is repaired. For STEP or JSON, it is the ifcXML that
/// [`Model::save`] would write.
///
/// ```
/// let xml = r#"<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2">
///   <IfcCartesianPoint id="i1" Coordinates="0,5 2"/>
/// </ifcXML>"#;
/// let validation = ifcxml::validate_xsd(xml)?;
/// let fault = &validation.findings()[0];
/// assert_eq!((fault.line, fault.column), (Some(2), Some(3)));
/// assert!(fault.message.contains(r#"has the item "0,5", but must be a number"#));
/// # Ok::<(), ifcxml::Error>(())
/// ```
///
/// # Errors
/// If the input cannot be read at all: it is ill-formed or cut short, or is in none of the formats.
pub fn validate_xsd(bytes: impl AsRef<[u8]>) -> Result<Validation> {
    validate_xsd_with(bytes, &ReadOptions::new())
}

/// As [`validate_xsd`], with options. A release among them chooses the XSD.
pub fn validate_xsd_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Validation> {
    validate_source(&mut Cursor::new(bytes.as_ref()), options)
}

/// As [`validate_xsd_with`], for a file. An ifcXML file is never held whole.
///
/// ```
/// let options = ifcxml::ReadOptions::new();
/// assert!(ifcxml::validate_xsd_file("testdata/plant-room.ifcxml", &options)?.is_valid());
/// # Ok::<(), ifcxml::Error>(())
/// ```
pub fn validate_xsd_file(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Validation> {
    load::with_file(path.as_ref(), |source| validate_source(source, options))
}

fn validate_source(source: &mut dyn Source, options: &ReadOptions) -> Result<Validation> {
    let of_xml = load::with_text(source, options, &mut |format, mut text| {
        if format != Format::Xml {
            return Ok(None);
        }
        let mut findings = faults_in(&mut text, options.limits, options.release)?;
        let rule = || Some(Rule::WellFormed.to_string());
        let in_encoding = text.faults().into_iter();
        findings.extend(in_encoding.map(|it| Finding::general(FindingKind::Xsd, rule(), it + ".")));
        Ok(Some(findings))
    })?;
    match of_xml {
        Some(findings) => Ok(Validation::new(findings).of_check("the XSD")),
        None => load::load(source, options)?.validate_output_xsd(),
    }
}

fn faults_in(
    text: &mut dyn Read,
    limits: Limits,
    release: Option<Release>,
) -> Result<Vec<Finding>> {
    let mut walk = Walk::new(release);
    for_each_chunk(&mut Tokenizer::new(text, limits), &mut |chunk| {
        walk.feed(chunk)
    })?;
    Ok(walk.finish())
}

/// Runs `write` on another thread, and `read` on what that writes.
fn through_a_pipe<W: Send, R>(
    write: impl FnOnce(&mut dyn Write) -> W + Send,
    read: impl FnOnce(&mut dyn Read) -> R,
) -> std::io::Result<(W, R)> {
    let (output, mut input) = std::io::pipe()?;
    std::thread::scope(|scope| {
        let writing = std::thread::Builder::new().spawn_scoped(scope, move || write(&mut input))?;
        // After an error or an interruption nobody reads on, and the writer must not wait for that.
        let mut output = output;
        let found = read(&mut output);
        drop(output);
        let written = writing
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        Ok((written, found))
    })
}

impl Model {
    /// Checks the ifcXML that [`save`](Self::save) would write against its XSD. That says nothing
    /// of the text that the model was read from, for which there is [`validate_xsd`].
    ///
    /// A finding has the line of its instance in the source, and its message has the place in the
    /// output. Data that ifcXML cannot carry is an error too.
    ///
    /// ```
    /// let model = ifcxml::Model::open("testdata/plant-room.ifcxml")?;
    /// assert!(model.validate_output_xsd()?.is_valid());
    /// # Ok::<(), ifcxml::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the system has no thread or pipe to spare, or fails to read a temporary file.
    pub fn validate_output_xsd(&self) -> Result<Validation> {
        self.refuse_if_partial("check it against the XSD")?;
        let options = WriteOptions::new().policy(Policy::Lossy);
        let write = |out: &mut dyn Write| self.write(out, &options);
        let check = |text: &mut dyn Read| faults_in(text, Limits::widest(), Some(self.release()));
        // Writing and checking each use the threads that are allowed, so under a limit they take turns.
        let (written, faults) = if thread_limit().is_some() {
            let mut spool = Spool::default();
            (write(&mut spool), check(&mut spool.into_source()?))
        } else {
            through_a_pipe(write, check)?
        };
        let mut findings = self.placed_in_source(faults?);
        let losses = written?.into_iter();
        for loss in losses.filter(|warning| warning.kind().outcome() == Outcome::LeftOut) {
            findings.extend(loss.places().iter().map(|place| {
                let message = format!(
                    "ifcXML cannot carry {}, so the model has no whole form that is valid; the rest was checked.",
                    place.detail
                );
                Finding {
                    line: place.line,
                    instance: place.instance,
                    ..Finding::general(FindingKind::Xsd, None, message)
                }
            }));
        }
        Ok(Validation::of(
            self,
            "the XSD, against the model as ifcXML",
            findings,
        ))
    }

    /// Moves findings from the lines of the output, which nobody has, to the model's instances.
    fn placed_in_source(&self, mut findings: Vec<Finding>) -> Vec<Finding> {
        let ids = findings.iter().filter_map(|finding| finding.id.clone());
        let mut instances: HashMap<_, _> = ids.map(|id| (id, None)).collect();
        for instance in self.instances().take_while(|_| !findings.is_empty()) {
            if let Some(wanted) = instance.file_id().and_then(|id| instances.get_mut(&*id)) {
                *wanted = Some(instance);
            }
        }
        for finding in &mut findings {
            if let Some((line, column)) = finding.line.zip(finding.column.take()) {
                finding.message.pop();
                finding.message += &format!(" (line {line}, column {column} of its ifcXML).");
            }
            let instance = finding.id.as_ref().and_then(|id| instances[id]);
            finding.line = instance.and_then(|found| found.line());
            finding.instance = instance.map(|found| found.id());
            finding.global_id = instance
                .and_then(|found| found.global_id())
                .map(String::from);
            finding.name = instance.and_then(|found| found.name()).map(String::from);
        }
        findings
    }
}

pub(super) const RULE_NAMES: &[&str] = <Rule as strum::VariantNames>::VARIANTS;
