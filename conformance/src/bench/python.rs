//! The Python package on a large model, against the command and against other packages.

use super::measure::{job, medians};
use super::{inputs, ours};
use crate::arguments;
use crate::workspace::{Workspace, succeed};
use anyhow::Result;
use std::process::Command;

const OPEN: &str = "import ifcxml; ifcxml.open(path)";
/// `pyarrow.table` would do, but it imports pandas where that is installed, as it is for the peers.
const PROPERTIES: &str = "import ifcxml, pyarrow; table = ifcxml.open(path).table('properties'); \
                          pyarrow.RecordBatchReader.from_stream(table).read_all()";

pub fn run(workspace: &Workspace) -> Result<()> {
    let house = inputs::house(workspace)?;
    let python = workspace.rivals()?;
    succeed(Command::new(&python).args([
        "-m",
        "pip",
        "install",
        "--quiet",
        "--force-reinstall",
        "./python",
    ]))?;
    let script = |code: &str| {
        let code = format!("import sys; path = sys.argv[1]; {code}");
        job(&python, arguments!["-W", "ignore", "-c", code, house])
    };
    let table = workspace.scratch.join("out.csv");
    let jobs = [
        ours(workspace, arguments!["info", house]),
        script(OPEN),
        ours(
            workspace,
            arguments!["export", house, "--table", "properties", "-o", table],
        ),
        script(PROPERTIES),
        script("import ifcxml; ifcxml.open(path).table('properties').__arrow_c_stream__()"),
        script("import pyarrow"),
    ];
    let [info, open, export, properties, stream, import] = medians(workspace, 9, jobs)?;
    println!(
        "ifcxml.open: {:.2} times info, which takes {:.2} s",
        open.seconds / info.seconds,
        info.seconds
    );
    println!(
        "the properties in pyarrow: {:.2} times export, which takes {:.2} s; as an Arrow stream {:.2}; importing pyarrow alone {:.2}",
        properties.seconds / export.seconds,
        export.seconds,
        stream.seconds / export.seconds,
        import.seconds / export.seconds
    );
    for (name, own, theirs) in PEERS {
        let [own, theirs] = medians(workspace, 3, [script(own), script(theirs)])?;
        println!("{name}, against ours: {}", theirs.against(own));
    }
    Ok(())
}

/// Each peer, our script for its job, and its own.
const PEERS: [(&str, &str, &str); 6] = [
    (
        "ifcfast",
        OPEN,
        "import ifcfast; ifcfast.open(path, use_cache=False, write_cache=False)",
    ),
    ("slopifc", OPEN, "import slopifc; slopifc.open(path)"),
    (
        "IfcOpenShell, lazy",
        OPEN,
        "import ifcopenshell; ifcopenshell.open(path, lazy=True)",
    ),
    (
        "IfcOpenShell",
        OPEN,
        "import ifcopenshell; ifcopenshell.open(path)",
    ),
    (
        "ifx-core, properties",
        PROPERTIES,
        "import ifx_core; ifx_core.entity_data(open(path, 'rb').read())",
    ),
    (
        "IfcOpenShell, lazy, get_psets",
        PROPERTIES,
        "import ifcopenshell; from ifcopenshell.util.element import get_psets; \
         model = ifcopenshell.open(path, lazy=True); [get_psets(it) for it in model.by_type('IfcObject')]",
    ),
];
