//! Writes a release's typed module. The macros that it calls are in `src/typed/parts/macros.rs`.
//!
//! `entities` and `types` work out from the schema what the module has, as the values of `items`,
//! and `print` turns those into text. `names` gives the Rust spelling of each EXPRESS name.
//! `builders` and `sets` each write the file of that feature.

mod builders;
mod entities;
mod items;
mod names;
mod print;
mod sets;
mod types;

use super::banner;
use crate::tables::Tables;
use crate::usage::parsed::{Set, Usage};
use anyhow::Result;
use std::collections::BTreeSet;

const IMPORTS: &str = "use super::*;\nuse crate::typed::parts::macros::*;\n";

const BUILDERS_HEAD: &str = "\
use super::*;
use crate::typed::parts::builder::*;
use crate::typed::parts::macros::*;
";

const INVERSES_DOC: &str = "//! The inverse attributes, as methods of a [`Ref`]: one trait for each entity that declares any.\n\n";

const RECORDS_HEAD: &str = "\
//! The derived records that the structs are read through: one for each number of fields.

use crate::typed::parts::macros::*;
";

/// The name and text of each file.
pub fn sources<'a>(tables: &Tables<'a>, usage: &Usage<'a>) -> Result<Vec<(&'static str, String)>> {
    let structs = entities::structs(tables, usage)?;
    let groups = entities::groups(tables)?;
    let inverses = entities::inverses(tables)?;
    let types = types::named_types(tables)?;
    let field_counts: BTreeSet<usize> = structs.iter().map(|found| found.fields.len()).collect();
    let records = field_counts
        .into_iter()
        .map(|field_count| items::Record { field_count });

    let banner = banner(&format!("{}.exp", tables.release.express));
    let file = |head: &str, items: String| format!("{banner}{head}{items}");
    Ok(vec![
        ("mod.rs", file("", print::root(tables.release.variant))),
        (
            "builders.rs",
            file(BUILDERS_HEAD, builders::source(tables, &structs)?),
        ),
        ("entities.rs", file(IMPORTS, print::all(structs))),
        ("groups.rs", file(IMPORTS, print::all(groups))),
        (
            "inverses.rs",
            file(&format!("{INVERSES_DOC}{IMPORTS}"), print::all(inverses)),
        ),
        ("records.rs", file(RECORDS_HEAD, print::all(records))),
        (
            "sets.rs",
            file(sets::HEAD, sets::source(tables, &usage.sets)?),
        ),
        ("types.rs", file(IMPORTS, print::all(types))),
    ])
}

/// An expression for the tests: an array that has the function `check` for the struct of each set.
pub fn set_checks(tables: &Tables<'_>, usage: &Usage<'_>) -> String {
    let module = tables.release.module;
    let entry = |set: &Set<'_>| {
        let (name, ty) = (set.name, sets::rust_name(set.name));
        format!("    ({name:?}, check::<ifcxml::{module}::sets::{ty}>),\n")
    };
    let entries = String::from_iter(sets::with_members(&usage.sets).map(entry));
    format!(
        "{}[\n{entries}]\n",
        banner("the templates of the standard sets")
    )
}
