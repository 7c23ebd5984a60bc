//! Speed and memory, each as a ratio to something measured in the same run.

mod edits;
mod house;
mod ids;
mod inputs;
mod measure;
mod partial;
mod python;
mod spreadsheets;
mod whole_models;

use crate::workspace::{Workspace, succeed};
use crate::{arguments, corpus, views};
use anyhow::{Context, Result, ensure};
use ifcxml::{Model, ModelView};
use measure::{Job, job, mean, medians};
use quick_xml::events::Event;
use std::ffi::OsStr;
use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

type Section = fn(&Workspace) -> Result<()>;

const SECTIONS: [(&str, Section); 18] = [
    ("house", house::run),
    ("partial", partial::run),
    ("inputs", three_inputs),
    ("shapes", shapes),
    ("gigabyte", gigabyte),
    ("small", small),
    ("diff", diff),
    ("edits", edits::run),
    ("whole-models", whole_models::run),
    ("spreadsheets", spreadsheets::run),
    ("ids", ids::run),
    ("migration", migration),
    ("normative", normative),
    ("views", model_views),
    ("typed", typed),
    ("ifcopenshell", ifcopenshell),
    ("python", python::run),
    ("peer", peer),
];

pub fn run(workspace: &Workspace, chosen: &[String]) -> Result<()> {
    let names = SECTIONS.map(|(name, _)| name);
    ensure!(
        chosen.iter().all(|name| names.contains(&name.as_str())),
        "the sections are {names:?}"
    );
    for (name, section) in SECTIONS
        .iter()
        .filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|chosen| chosen == name))
    {
        println!("== {name}");
        section(workspace)?;
    }
    Ok(())
}

/// The floor for any reader built on quick-xml: its event loop, visiting every attribute.
pub fn tokenise(path: &str) -> Result<()> {
    let mut reader = quick_xml::Reader::from_file(path)?;
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer)? {
            Event::Start(tag) | Event::Empty(tag) => tag
                .attributes()
                .with_checks(false)
                .try_for_each(|found| black_box(found).map(drop))?,
            Event::Eof => return Ok(()),
            _ => {}
        }
        buffer.clear();
    }
}

fn ours(workspace: &Workspace, arguments: &[&OsStr]) -> Job {
    job(&workspace.binary, arguments)
}

fn yardstick(path: &Path) -> Job {
    job("xmllint", arguments!["--stream", "--noout", "--huge", path])
}

fn size(path: &Path) -> Result<f64> {
    Ok(std::fs::metadata(path)?.len() as f64)
}

fn row(workspace: &Workspace, path: &Path) -> Result<()> {
    let [y, floor, info, convert, validate, xsd] = medians(
        workspace,
        5,
        [
            yardstick(path),
            job(std::env::current_exe()?, arguments!["tokenise", path]),
            ours(workspace, arguments!["info", path]),
            ours(
                workspace,
                arguments!["convert", path, workspace.scratch.join("out.ifcxml")],
            ),
            ours(workspace, arguments!["validate", path]),
            ours(
                workspace,
                arguments!["validate", path, "--xsd", "--no-express"],
            ),
        ],
    )?;
    let size = size(path)?;
    println!(
        "{}: {:.0} MB, Y {:.3} s",
        path.file_stem().unwrap_or_default().display(),
        size / 1e6,
        y.seconds
    );
    for (name, measure) in [
        ("quick-xml", floor),
        ("info", info),
        ("convert", convert),
        ("validate", validate),
        ("xsd", xsd),
    ] {
        let ratio = measure.seconds / y.seconds;
        let per_byte = measure.seconds / size * 1e9;
        let cpu = measure.cpu_seconds / y.cpu_seconds;
        let memory = measure.peak_bytes / size;
        println!(
            "   {name:<10} {ratio:.2} Y   CPU {cpu:.2} Y   {per_byte:.2} ns a byte   memory {memory:.2} of the file"
        );
    }
    Ok(())
}

fn three_inputs(workspace: &Workspace) -> Result<()> {
    let paths = [
        inputs::nested(workspace, 25)?,
        inputs::part28(workspace, 28)?,
        inputs::geometry(workspace, 100)?,
    ];
    paths.iter().try_for_each(|path| row(workspace, path))
}

/// Time and memory for each byte, against the nested input. There is no Y, as xmllint takes
/// quadratic time on one long attribute.
fn per_byte(workspace: &Workspace, path: &Path) -> Result<()> {
    let base = inputs::nested(workspace, 25)?;
    let target = workspace.scratch.join("out.ifcxml");
    let own_size = size(path)?;
    let scale = size(path)? / size(&base)?;
    println!(
        "{}: {:.0} MB",
        path.file_name().unwrap_or_default().display(),
        own_size / 1e6
    );
    for (command, more) in [
        ("info", None),
        ("convert", Some(target.as_os_str())),
        ("validate", None),
    ] {
        let jobs = [&*base, path].map(|path| {
            ours(
                workspace,
                &[&arguments![command, path][..], more.as_slice()].concat(),
            )
        });
        let [base, own] = medians(workspace, 3, jobs)?;
        println!(
            "   {command:<10} time {:.2} and memory {:.2} times nested's; memory {:.2} of the file",
            own.seconds / base.seconds / scale,
            own.peak_bytes / base.peak_bytes / scale,
            own.peak_bytes / own_size
        );
    }
    Ok(())
}

fn shapes(workspace: &Workspace) -> Result<()> {
    for make in [inputs::wide, inputs::long] {
        let xml = make(workspace)?;
        per_byte(workspace, &xml)?;
        per_byte(workspace, &inputs::converted(workspace, &xml, "ifc")?)?;
    }
    per_byte(workspace, &inputs::forward(workspace)?)
}

fn gigabyte(workspace: &Workspace) -> Result<()> {
    let path = inputs::nested(workspace, 250)?;
    per_byte(workspace, &path)?;
    Ok(std::fs::remove_file(path)?)
}

fn small(workspace: &Workspace) -> Result<()> {
    let path = inputs::small(workspace)?;
    let target = workspace.scratch.join("out.ifcxml");
    let clear = || drop(std::fs::remove_file(&target));
    let theirs = mean(200, &job("xmllint", arguments!["--noout", path]), clear)?;
    let own = mean(
        200,
        &ours(workspace, arguments!["convert", path, target]),
        clear,
    )?;
    println!(
        "{} bytes: convert {:.1} ms, {:.2} times xmllint --noout",
        size(&path)?,
        own * 1e3,
        own / theirs
    );
    Ok(())
}

fn diff(workspace: &Workspace) -> Result<()> {
    for path in [
        inputs::nested(workspace, 25)?,
        inputs::part28(workspace, 28)?,
        inputs::geometry(workspace, 100)?,
    ] {
        let [read, diff] = medians(
            workspace,
            3,
            [
                ours(workspace, arguments!["info", path]),
                ours(workspace, arguments!["diff", path, path]),
            ],
        )?;
        println!(
            "{}: {:.1} times one read",
            path.file_stem().unwrap_or_default().display(),
            diff.seconds / read.seconds
        );
    }
    Ok(())
}

fn migration(workspace: &Workspace) -> Result<()> {
    let part28 = inputs::converted(workspace, &inputs::part28(workspace, 28)?, "ifc")?;
    for path in [inputs::house(workspace)?, part28] {
        let target = workspace.scratch.join("out.ifc");
        let convert = arguments!["convert", path, target, "--lossy"];
        let migrate = [convert, &arguments!["--migrate", "IFC4X3"][..]].concat();
        let [plain, migrated] = medians(
            workspace,
            5,
            [ours(workspace, convert), ours(workspace, &migrate)],
        )?;
        println!(
            "{} to IFC4X3: {:.2} times a plain convert, in {:.2} times its memory",
            path.file_stem().unwrap_or_default().display(),
            migrated.seconds / plain.seconds,
            migrated.peak_bytes / plain.peak_bytes
        );
    }
    Ok(())
}

fn normative(workspace: &Workspace) -> Result<()> {
    let check = |path: &Path| {
        ours(
            workspace,
            arguments!["validate", path, "--normative", "--no-express"],
        )
    };
    let house = inputs::house(workspace)?;
    let (small, large) = (
        inputs::shell(workspace, 50_000)?,
        inputs::shell(workspace, 500_000)?,
    );
    let jobs = [
        ours(workspace, arguments!["info", house]),
        check(&house),
        check(&small),
        check(&large),
    ];
    let [info, house, small, large] = medians(workspace, 5, jobs)?;
    println!("house: {:.2} times info", house.seconds / info.seconds);
    println!(
        "a shell with ten times the faces: {:.1} times as long",
        large.seconds / small.seconds
    );
    Ok(())
}

fn model_views(workspace: &Workspace) -> Result<()> {
    for entry in corpus::readable(workspace)?
        .iter()
        .filter(|entry| views::is_view_model(entry))
    {
        for name in views::OFFICIAL {
            let start = Instant::now();
            let model = Model::open(&entry.path)?;
            let view = ModelView::open(workspace.shared.join(name))?;
            let read = start.elapsed();
            drop(black_box(model.validate_view(&view)));
            println!(
                "{name} on {}: {:.1} times reading both",
                entry.name,
                start.elapsed().div_duration_f64(read)
            );
        }
    }
    Ok(())
}

fn typed(workspace: &Workspace) -> Result<()> {
    for input in [inputs::nested(workspace, 25)?, inputs::house(workspace)?] {
        let mut command = Command::new(env!("CARGO"));
        command.args([
            "bench",
            "--quiet",
            "--bench",
            "typed",
            "--no-default-features",
        ]);
        command.args(["--features", "ifc4,sets", "--"]).arg(&input);
        print!("{}\n{}", input.display(), succeed(&mut command)?);
    }
    Ok(())
}

fn ifcopenshell(workspace: &Workspace) -> Result<()> {
    let python = |code: &str, path: &Path| {
        let code =
            format!("import sys, ifcopenshell; model = ifcopenshell.open(sys.argv[1]); {code}");
        job(
            workspace.python().get_program(),
            arguments!["-c", code, path],
        )
    };
    let compare = |what: &str, rounds, own: Job, theirs: Job| {
        let [own, theirs] = medians(workspace, rounds, [own, theirs])?;
        println!(
            "{what}: {:.3} s against {:.1} s, {:.0} times as fast",
            own.seconds,
            theirs.seconds,
            theirs.seconds / own.seconds
        );
        anyhow::Ok(())
    };
    let house = workspace.shared.join("corpus/step/SampleHouse4.ifc");
    let validate =
        "from ifcopenshell.validate import *; validate(model, json_logger(), express_rules=True)";
    compare(
        "validating SampleHouse4",
        1,
        ours(workspace, arguments!["validate", house]),
        python(validate, &house),
    )?;

    let psets = "from ifcopenshell.util.element import get_psets; [get_psets(element) for element in model.by_type('IfcObject')]";
    for path in [
        inputs::nested(workspace, 25)?,
        inputs::part28(workspace, 28)?,
    ] {
        let export = ours(
            workspace,
            arguments![
                "export",
                path,
                "--table",
                "properties",
                "-o",
                workspace.scratch.join("out.csv")
            ],
        );
        let what = format!(
            "the properties of {}",
            path.file_stem().unwrap_or_default().display()
        );
        compare(
            &what,
            3,
            export,
            python(psets, &inputs::converted(workspace, &path, "ifc")?),
        )?;
    }
    Ok(())
}

/// Any other reader, as a program that takes IN, or IN and OUT. It is built outside this workspace.
fn peer(workspace: &Workspace) -> Result<()> {
    let Some(program) = std::env::var_os("IFCXML_PEER") else {
        println!("not measured: IFCXML_PEER names no program");
        return Ok(());
    };
    let path = inputs::geometry(workspace, 100)?;
    let target = workspace.scratch.join("out.ifcxml");
    let jobs = [
        yardstick(&path),
        job(&program, arguments![path]),
        job(&program, arguments![path, target]),
    ];
    let [y, read, write] = medians(workspace, 3, jobs).context("the peer")?;
    println!(
        "reading {:.1} Y, memory {:.1} of the file; with writing {:.1} Y",
        read.seconds / y.seconds,
        read.peak_bytes / size(&path)?,
        write.seconds / y.seconds
    );
    Ok(())
}
