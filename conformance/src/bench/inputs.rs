//! The benchmark's files, made on first use.

use crate::workspace::{Workspace, succeed};
use anyhow::Result;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

fn made(
    workspace: &Workspace,
    name: &str,
    make: impl FnOnce(&Path) -> Result<()>,
) -> Result<PathBuf> {
    let path = workspace.scratch.join(name);
    if !path.exists() {
        make(&path)?;
    }
    Ok(path)
}

fn tiled(workspace: &Workspace, name: &str, source: &Path, copies: u64) -> Result<PathBuf> {
    made(workspace, name, |path| {
        succeed(
            workspace
                .script("tile.py")
                .arg(source)
                .arg(copies.to_string())
                .arg(path),
        )
        .map(drop)
    })
}

pub fn nested(workspace: &Workspace, copies: u64) -> Result<PathBuf> {
    let source = workspace
        .shared
        .join("corpus/xml/hvac/2.1_HeatPumpRadiator_with_Space.ifcxml");
    tiled(
        workspace,
        &format!("nested-{copies}.ifcxml"),
        &source,
        copies,
    )
}

pub fn part28(workspace: &Workspace, copies: u64) -> Result<PathBuf> {
    let source = workspace
        .shared
        .join("corpus/xml/revit/Vet_Center_Model.ifcxml");
    tiled(
        workspace,
        &format!("part28-{copies}.ifcxml"),
        &source,
        copies,
    )
}

pub fn geometry(workspace: &Workspace, megabytes: u64) -> Result<PathBuf> {
    let source = converted(
        workspace,
        &workspace
            .shared
            .join("corpus/step/Ifc4WithNestedLists.ifczip"),
        "ifcxml",
    )?;
    let copies = (megabytes * 1_000_000).div_ceil(fs::metadata(&source)?.len());
    tiled(
        workspace,
        &format!("geometry-{megabytes}.ifcxml"),
        &source,
        copies,
    )
}

/// A small house, 44 times over, as STEP.
pub fn house(workspace: &Workspace) -> Result<PathBuf> {
    houses(workspace, 44)
}

pub fn houses(workspace: &Workspace, copies: u64) -> Result<PathBuf> {
    let source = workspace.shared.join("corpus/step/SampleHouse4.ifc");
    let one = converted(workspace, &source, "ifcxml")?;
    converted(
        workspace,
        &tiled(workspace, &format!("house-{copies}.ifcxml"), &one, copies)?,
        "ifc",
    )
}

pub fn converted(workspace: &Workspace, source: &Path, extension: &str) -> Result<PathBuf> {
    let name = format!(
        "{}.{extension}",
        source.file_stem().unwrap_or_default().to_string_lossy()
    );
    made(workspace, &name, |path| {
        succeed(
            std::process::Command::new(&workspace.binary)
                .arg("convert")
                .args([source, path])
                .arg("--lossy"),
        )
        .map(drop)
    })
}

fn written(
    workspace: &Workspace,
    name: &str,
    body: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<PathBuf> {
    made(workspace, name, |path| {
        let mut out = BufWriter::new(File::create(path)?);
        writeln!(
            out,
            r#"<ifcXML xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">"#
        )?;
        body(&mut out)?;
        writeln!(out, "</ifcXML>")?;
        Ok(out.flush()?)
    })
}

/// One relationship with a million members, which are defined after it.
pub fn wide(workspace: &Workspace) -> Result<PathBuf> {
    written(workspace, "million-members.ifcxml", |out| {
        writeln!(
            out,
            r#"<IfcRelAggregates GlobalId="{:022}"><RelatedObjects>"#,
            0
        )?;
        (1..=1_000_000)
            .try_for_each(|at| writeln!(out, r#"<IfcMember ref="i{at}" xsi:nil="true"/>"#))?;
        writeln!(out, "</RelatedObjects></IfcRelAggregates>")?;
        (1..=1_000_000).try_for_each(|at| {
            writeln!(
                out,
                r#"<IfcMember id="i{at}" GlobalId="{at:022}" Name="Brace"/>"#
            )
        })
    })
}

/// One attribute with ten million numbers.
pub fn long(workspace: &Workspace) -> Result<PathBuf> {
    written(workspace, "ten-million-numbers.ifcxml", |out| {
        let mut random = fastrand::Rng::with_seed(1);
        write!(out, r#"<IfcCartesianPointList2D id="i1" CoordList="0 0"#)?;
        (2..10_000_000).try_for_each(|_| write!(out, " {:.5}", random.f64() * 1e4))?;
        writeln!(out, r#""/>"#)
    })
}

/// Every reference points forward.
pub fn forward(workspace: &Workspace) -> Result<PathBuf> {
    const COUNT: usize = 700_000;
    written(workspace, "forward.ifcxml", |out| {
        for at in 1..=COUNT {
            writeln!(
                out,
                r#"<IfcAxis2Placement3D id="i{at}"><Location ref="i{}" xsi:nil="true"/></IfcAxis2Placement3D>"#,
                at + COUNT
            )?;
        }
        (1..=COUNT).try_for_each(|at| {
            writeln!(
                out,
                r#"<IfcCartesianPoint id="i{}" Coordinates="{at}.5 0 1"/>"#,
                at + COUNT
            )
        })
    })
}

pub fn small(workspace: &Workspace) -> Result<PathBuf> {
    written(workspace, "small.ifcxml", |out| {
        (1..=125).try_for_each(|at| {
            writeln!(
                out,
                r#"<IfcWall id="i{at}" GlobalId="{at:022}" Name="Wall {at}" Tag="W{at}"/>"#
            )
        })
    })
}

/// One closed shell: a prism with this many sides.
pub fn shell(workspace: &Workspace, sides: usize) -> Result<PathBuf> {
    let mut text = String::from(
        "ISO-10303-21;HEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');FILE_SCHEMA(('IFC4'));ENDSEC;DATA;\n",
    );
    let point = |side: usize, level: usize| format!("#{}", 10 + side % sides * 2 + level);
    let mut loops = vec![
        Vec::from_iter((0..sides).rev().map(|side| point(side, 0))),
        Vec::from_iter((0..sides).map(|side| point(side, 1))),
    ];
    for side in 0..sides {
        let (y, x) = (std::f64::consts::TAU * side as f64 / sides as f64).sin_cos();
        for z in 0..2 {
            text += &format!(
                "{}=IFCCARTESIANPOINT(({:.6},{:.6},{z}.));\n",
                point(side, z),
                x * 1e3,
                y * 1e3
            );
        }
        loops.push(vec![
            point(side, 0),
            point(side + 1, 0),
            point(side + 1, 1),
            point(side, 1),
        ]);
    }
    let mut faces = Vec::new();
    for (corners, id) in loops.iter().zip((10 + 2 * sides..).step_by(3)) {
        let (bound, face) = (id + 1, id + 2);
        text += &format!(
            "#{id}=IFCPOLYLOOP(({}));\n#{bound}=IFCFACEOUTERBOUND(#{id},.T.);\n#{face}=IFCFACE((#{bound}));\n",
            corners.join(",")
        );
        faces.push(format!("#{face}"));
    }
    text += &format!(
        "#1=IFCCLOSEDSHELL(({}));#2=IFCFACETEDBREP(#1);#3=IFCSHAPEREPRESENTATION($,'Body','Brep',(#2));\
         #4=IFCPRODUCTDEFINITIONSHAPE($,$,(#3));#5=IFCCOLUMN('{:022}',$,$,$,$,$,#4,$,$);ENDSEC;END-ISO-10303-21;",
        faces.join(","),
        0
    );
    let path = workspace.scratch.join(format!("shell-{sides}.ifc"));
    std::fs::write(&path, text)?;
    Ok(path)
}
