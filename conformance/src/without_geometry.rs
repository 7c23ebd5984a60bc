//! Every table of every real model is the same whether or not its geometry is read.

use crate::corpus;
use crate::workspace::{Tally, Workspace};
use anyhow::{Result, ensure};
use ifcxml::{Format, Model, ReadOptions, Table, TableFormat, WriteOptions};

const TABLES: [Table; 6] = [
    Table::Elements,
    Table::Properties,
    Table::Materials,
    Table::Relations,
    Table::Connections,
    Table::Schedule,
];

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let options = ReadOptions::new().geometry(false);
    let (mut in_all, mut kept) = (0, 0);
    for entry in corpus::readable(workspace)? {
        let whole = Model::open(&entry.path)?;
        let partial = Model::open_with(&entry.path, &options)?;
        tally.check(&entry.name, compare(&whole, &partial));
        in_all += whole.len();
        kept += partial.len();

        let mut json = Vec::new();
        whole.write(&mut json, &WriteOptions::new().format(Format::Json))?;
        let partial = Model::from_bytes_with(json, &options)?;
        tally.check(
            &format!("{} as JSON", entry.name),
            compare(&whole, &partial),
        );
    }
    println!("   {kept} of {in_all} instances were read");
    ensure!(kept < in_all, "nothing was passed over");
    Ok(())
}

fn compare(whole: &Model, partial: &Model) -> Result<()> {
    for table in TABLES {
        ensure!(
            csv(table, whole)? == csv(table, partial)?,
            "the table {table:?} differs"
        );
    }
    Ok(())
}

fn csv(table: Table, model: &Model) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    table.write(TableFormat::Csv, &mut bytes, |writer| {
        writer.include_types();
        writer.add("model", model)
    })?;
    Ok(bytes)
}
