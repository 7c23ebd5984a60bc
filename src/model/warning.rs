//! What reading or writing repaired, kept without understanding, or left out.
//!
//! A file may have one fault a million times, so [`Warnings`] collects one [`Warning`] for each
//! [`WarningKind`], with a count and as many places as anybody will look at. The kind's [`Outcome`] is
//! what a policy allows or refuses.

use super::id::Id;
use crate::text::Printable;
use serde::Serialize;
use serde::ser::SerializeStruct;
use std::fmt;

/// How many places a warning shows.
const SHOWN: usize = 3;

/// Every occurrence of one kind of fault: how many there were, and the first few places.
///
/// ```
/// use ifcxml::{Model, Outcome, WarningKind};
///
/// let model = Model::from_bytes(
///     r#"<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2">
///       <IfcCartesianPoint Coordinates="0,5 2"/>
///     </ifcXML>"#,
/// )?;
/// let warning = &model.warnings()[0];
/// assert_eq!(warning.kind(), WarningKind::DecimalComma);
/// assert_eq!(warning.kind().outcome(), Outcome::Repaired);
/// assert_eq!(warning.places()[0].line, Some(2));
/// # Ok::<(), ifcxml::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    count: usize,
    pub(crate) places: Vec<Place>,
}

/// One occurrence of a [`Warning`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Place {
    /// The line in the input, from 1.
    pub line: Option<u32>,
    /// The character in that line, from 1.
    pub column: Option<u32>,
    /// The instance concerned.
    #[serde(skip)]
    pub instance: Option<Id>,
    /// What was found there.
    pub detail: String,
    /// The name of the instance's attribute; empty if it is not about one.
    #[serde(skip)]
    pub(crate) attribute: &'static str,
}

/// What happened to the data that a [`Warning`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    /// The fault had one clear meaning, which was taken.
    Repaired,
    /// It was not understood, and is kept as it stood.
    Kept,
    /// It was written in full, though the XSD has no place for it.
    BeyondXsd,
    /// The target format cannot carry it. Only [`Policy::Lossy`](crate::Policy::Lossy) allows this.
    LeftOut,
    /// The model is whole; something around it changed. Even a strict policy allows this.
    Notice,
    /// It was written as well as the format allows, and will be read back as something else.
    Changed,
}

/// Declares each kind with its outcome and summary, so that none can lack either.
macro_rules! warning_kinds {
    ($($kind:ident $outcome:ident $summary:literal)*) => {
        /// The kinds of [`Warning`]. `Display` gives the name in snake case.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, strum::Display, strum::IntoStaticStr)]
        #[strum(serialize_all = "snake_case")]
        #[non_exhaustive]
        pub enum WarningKind {
            $(#[doc = concat!("Reported as: ", $summary, ".")] $kind,)*
        }

        impl WarningKind {
            /// What happened to the data.
            pub fn outcome(self) -> Outcome {
                match self { $(Self::$kind => Outcome::$outcome,)* }
            }

            pub(crate) fn summary(self) -> &'static str {
                match self { $(Self::$kind => $summary,)* }
            }
        }
    };
}

// Warnings are listed in this order, and the order is public through `Ord`: add to the end.
warning_kinds! {
    Release Repaired "the release was not stated, or not rightly; --schema overrides the choice"
    Namespace Repaired "the XML namespace is not an official one, and was replaced"
    Encoding Repaired "the text is not in the encoding that it should be; --encoding overrides the choice"
    Doctype Repaired "a DOCTYPE was ignored"
    Header Repaired "the STEP header is faulty, and was read as far as it makes sense"
    DecimalComma Repaired "a decimal comma was read as a point"
    NotANumber Repaired "an empty number, a NaN or an infinity was read as unset"
    EmptyList Repaired "an empty optional list was taken as unset"
    LetterCase Repaired "a name in the wrong letter case was corrected"
    AbstractType Repaired "an instance of an abstract type has no xsi:type, so its attributes chose the subtype"
    DerivedValue Repaired "a value was ignored because the schema derives it"
    StrayReference Repaired "a reference outside any instance says nothing, and was ignored"
    DuplicateId Repaired "an id is used twice; references go to the later instance and the earlier gets a new id"
    MissingParameter Repaired "an instance has too few parameters; the rest were read as unset"
    DerivedMarker Repaired "`*` and `$` are mixed up; write * for an attribute that the schema derives, and $ for one that is unset"
    IntegerForReal Repaired "a real number has no decimal point"
    NeedlessType Repaired "a value that is not in a select names its type"
    BadEscape Repaired "a backslash starts no valid escape, and was read as itself"
    UnknownEntity Kept "an entity is not in the schema, and is kept as it stands"
    UnknownElement Kept "an element or text is not expected there, and is kept as it stands"
    UnknownAttribute Kept "an XML attribute is not expected there, and is kept as it stands"
    Path Kept "the XSD's path attribute means nothing in IFC, and is kept as it stands"
    ExtraParameter Kept "an instance has too many parameters; the extra ones are kept as they stand"
    BadValue Kept "a value is not of its declared type, and is kept as it stands"
    DanglingReference Kept "a reference names no instance, and is kept as it stands"
    ReferenceWithContent Kept "a reference also has content, which is kept but is no part of the instance"
    ConflictingOwner Kept "an instance is listed under an owner that it cannot point back to; the listing is kept"
    PointerNotInXsd BeyondXsd "the XSD has no place for a relationship, so it was written with its pointer spelled out"
    ListNotInXsd BeyondXsd "the XSD's form cannot hold a list, so it was written as child elements"
    ValueNotInXsd BeyondXsd "the XSD does not allow a valid value, which was written anyway"
    LeftOut LeftOut "the output format cannot carry some data, which was left out"
    IdsRenumbered Notice "STEP ids are numbers, so other ids were replaced"
    ArchiveEntries Notice "the ifcZIP holds other files, which only an ifcZIP output keeps"
    SchemaMismatch Kept "the content contradicts the schema that the file states, which holds"
    EmptyValue Repaired "an empty value is no value of its type, and was read as unset"
    EmptyContent Repaired "something that the schema does not expect is empty, and was ignored"
    RepeatedContent Repaired "content that is empty or only repeats what the file says elsewhere was ignored"
    EmptyParameter Repaired "an instance has too many parameters; the extra ones are empty, and were ignored"
    RealForInteger Repaired "an integer is needed, but is written as a real; it is whole, and was read as the integer"
    MissingBrackets Repaired "a list is needed, but its one item has no brackets around it"
    MissingType Repaired "a value in a select does not name its type, and was given the only one that fits"
    SpeltLogical Repaired "a logical is spelt out, where STEP has .T., .F. and .U."
    BinaryPadding Repaired "a binary is not padded as it should be; its digits were taken as they stand"
    IllFormed Repaired "the XML breaks a rule of XML itself, though its meaning is clear; other programs may refuse it"
    TrailingText Repaired "text after the end of the model was ignored"
    OtherModels Repaired "the ifcZIP holds another model, which was not read; --entry chooses one"
    StepSection Notice "a part of the STEP file that is no part of the model was left out"
    ListGap Notice "a list now has a gap, written as `$`, which other programs may reject"
    ValueChanged Changed "the output format cannot show a value as it is, so it will be read back changed"
    StatedEntity Repaired "a reference states another entity than its target is; the target counts"
    AmbiguousUnit Notice "the file does not say which of several units a value is in, so its unit and SI number are null"
    Migrated Notice "migration changed the form of some data"
    MigrationGap Changed "the new release demands what the model does not say, so validation will report it"
    NoCounterpart LeftOut "the new release has no counterpart for some data, which was left out"
    LeftBehind Notice "some relationships lead to objects that did not come along, and were left behind"
    NotImported Changed "the source has a GlobalId twice, so an object may not have been added; merge keeps both"
    AssumedUnit Repaired "a model assigns no unit to some numbers, so they were taken to be in SI"
    AssumedPosition Repaired "the models do not both say where they are, so their coordinates were taken to be the same"
    Joined Notice "objects that both models have were joined"
    NotJoined Notice "storeys of one name were not joined"
    NotMerged Changed "the models disagree about something that was joined, and the first model's value was kept"
    GlobalIdChanged Changed "two different objects had one GlobalId; both were kept, and the later has a new one"
    EntriesLeftBehind Notice "the ifcZIP holds other files, which the result does not have"
    Cleaned Notice "the model was cleaned"
    NameRemains Notice "a name that was taken out of the header, a person, an organisation or an address is still in other text"
    MeaningInDoubt Notice "a value was kept as it is, but the new release may read it differently"
    NoLongerStandard Notice "some property sets or properties were kept, but are not standard in the new release; validate --normative reports them"
    UnknownColumn Notice "a column names a property that neither the model nor the standard has, so it is empty"
}

impl WarningKind {
    /// Whether it is about a change to a whole model, and so is no fault in a file.
    pub(crate) fn is_about_edit(self) -> bool {
        (Self::LeftBehind..=Self::NameRemains).contains(&self)
    }

    /// Whether validation reports each occurrence, so that all of them must be remembered.
    pub(crate) fn breaks_schema(self) -> bool {
        use WarningKind::*;
        matches!(
            self,
            Header
                | DuplicateId
                | MissingParameter
                | DerivedMarker
                | NeedlessType
                | UnknownEntity
                | UnknownElement
                | UnknownAttribute
                | ExtraParameter
                | ConflictingOwner
                | SchemaMismatch
                | EmptyValue
                | EmptyContent
                | EmptyParameter
                | RealForInteger
                | MissingBrackets
                | MissingType
                | SpeltLogical
                | StatedEntity
        )
    }

    /// How many places a warning remembers.
    fn most_places(self) -> usize {
        let keeps_all = self.breaks_schema()
            || self.lists_every_place()
            || self.outcome() == Outcome::BeyondXsd;
        if keeps_all { usize::MAX } else { SHOWN }
    }

    /// Whether the output differs from the model at each place, so that the user must see them all.
    fn lists_every_place(self) -> bool {
        use WarningKind::*;
        matches!(self, Migrated | MeaningInDoubt | NoLongerStandard)
            || matches!(self, Joined | NotJoined | Cleaned | NameRemains)
            || matches!(self.outcome(), Outcome::LeftOut | Outcome::Changed)
    }
}

impl Warning {
    /// The kind of fault.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// How often it occurred.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The first few occurrences; for [`Outcome::LeftOut`] and [`Outcome::Changed`], all of them.
    pub fn places(&self) -> &[Place] {
        if self.kind.lists_every_place() {
            &self.places
        } else {
            &self.places[..self.places.len().min(SHOWN)]
        }
    }

    /// As [`places`](Self::places), but all of them for [`Outcome::BeyondXsd`] too, and for what
    /// validation reports as errors.
    pub fn all_places(&self) -> &[Place] {
        &self.places
    }
}

impl Place {
    /// Zero stands for a line or column that is not known.
    pub(crate) fn new(line: u32, column: u32, instance: Option<u32>, detail: String) -> Self {
        Self {
            line: (line > 0).then_some(line),
            column: (column > 0).then_some(column),
            instance: instance.map(Id::unbound),
            detail,
            attribute: "",
        }
    }

    pub(crate) fn of_attribute(self, attribute: &'static str) -> Self {
        Self { attribute, ..self }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        Printable(&self.detail).fmt(f)
    }
}

impl fmt::Display for Warning {
    /// A summary, then one indented line for each place.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.kind.summary())?;
        if self.count > 1 {
            write!(f, " ({} times)", self.count)?;
        }
        self.places()
            .iter()
            .try_for_each(|place| write!(f, "\n  {place}"))
    }
}

impl Serialize for Warning {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Warning", 5)?;
        fields.serialize_field("kind", <&str>::from(self.kind))?;
        fields.serialize_field("outcome", &self.kind.outcome())?;
        fields.serialize_field("message", self.kind.summary())?;
        fields.serialize_field("count", &self.count)?;
        fields.serialize_field("places", self.places())?;
        fields.end()
    }
}

/// Collects warnings: one for each kind that occurred, sorted by kind.
#[derive(Debug, Clone, Default)]
pub(crate) struct Warnings(pub Vec<Warning>);

impl Warnings {
    /// Counts an occurrence, and returns its warning if the place is still wanted.
    fn count(&mut self, kind: WarningKind, count: usize) -> Option<&mut Warning> {
        let found = self.0.binary_search_by_key(&kind, |warning| warning.kind);
        let at = found.unwrap_or_else(|at| {
            let places = Vec::new();
            self.0.insert(
                at,
                Warning {
                    kind,
                    count: 0,
                    places,
                },
            );
            at
        });
        let warning = &mut self.0[at];
        warning.count += count;
        (warning.places.len() < kind.most_places()).then_some(warning)
    }

    /// `place` is called only if it is wanted, so a fault that is repeated costs no message.
    #[cold]
    pub fn add(&mut self, kind: WarningKind, place: impl FnOnce() -> Place) {
        if let Some(warning) = self.count(kind, 1) {
            warning.places.push(place());
        }
    }

    /// For occurrences that share one place.
    pub fn add_many(&mut self, kind: WarningKind, count: usize, place: Place) {
        if let Some(warning) = self.count(kind, count) {
            warning.places.push(place);
        }
    }

    /// For a warning about the document as a whole.
    pub fn note(&mut self, kind: WarningKind, detail: String) {
        self.add(kind, || Place::new(0, 0, None, detail));
    }

    /// Adds the warnings of a later batch.
    pub fn append(&mut self, other: Self) {
        for mut theirs in other.0 {
            if let Some(ours) = self.count(theirs.kind, theirs.count) {
                ours.places.append(&mut theirs.places);
                ours.places.truncate(theirs.kind.most_places());
            }
        }
    }
}
