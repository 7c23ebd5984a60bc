//! `diff` on copies that each have one attribute changed, or one reference moved to an equal target.

use crate::diff_paths::{Edit, leads_to};
use crate::judges::differences;
use crate::mutants::mutant;
use crate::step_parameters::parameters;
use crate::workspace::{PLANT_ROOM, Tally, Workspace};
use anyhow::{Context, Result, ensure};
use ifcxml::{Change, Model};
use std::collections::BTreeMap;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

const CHANGES: u64 = 60;
const MOVES: u64 = 30;

/// `same_model.py` knows an instance by its content alone. It cannot see which of two equal things
/// these steps start from, or end at.
const UNSEEN_BY_CONTENT: [&str; 3] = ["StyledByItem", "LayerAssignment", "PlacementRelTo"];

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let real = [
        "xml/xbim/4walls1floorSite.ifcxml",
        "step/ifc4x3/grid-placement.ifc",
        "step/ifc4x3/cube-advanced-brep.ifc",
    ];
    let real = real.map(|name| workspace.shared.join("corpus").join(name));
    let mut changed = Vec::new();
    let mut moved = Vec::new();
    for path in real
        .into_iter()
        .chain([PLANT_ROOM.into(), equal_piles(workspace)?])
    {
        let model = Model::open(&path)?;
        let save = |name: String, text: &str| -> Result<PathBuf> {
            let copy = workspace.beside(&path, &format!("{name}.ifc"));
            Ok(fs::write(&copy, text).map(|()| copy)?)
        };
        // As STEP too, so that the two have the same ids and lines.
        let text = mutant(&model, 0, |_, _| false)?;
        let original = save("original".into(), &text)?;
        for seed in 0..CHANGES {
            let position = fastrand::Rng::with_seed(seed).usize(..model.len());
            let copy = mutant(&model, seed, |at, _| at == position)?;
            changed.push((original.clone(), save(format!("changed{seed}"), &copy)?));
        }
        for (seed, copy) in with_a_moved_reference(&text).iter().enumerate() {
            moved.push((original.clone(), save(format!("moved{seed}"), copy)?));
        }
    }
    let differing = check(workspace, &changed, tally)?;
    println!(
        "   {differing} of {} changed copies differ from their original",
        changed.len()
    );
    ensure!(
        differing * 2 > changed.len(),
        "too few mutations change anything"
    );
    let differing = check(workspace, &moved, tally)?;
    println!(
        "   {differing} of {} copies with a moved reference differ",
        moved.len()
    );
    ensure!(differing > 0, "no move can be told from its original");
    Ok(())
}

/// Equal solids at equal places, each with a style and a layer of its own. No real file here has such.
fn equal_piles(workspace: &Workspace) -> Result<PathBuf> {
    let pile = |n: usize| {
        format!(
            "#{n}0=IFCPILE('{n:022}',$,$,$,$,#{n}4,#{n}1,$,$,$);#{n}1=IFCPRODUCTDEFINITIONSHAPE($,$,(#{n}2));
            #{n}2=IFCSHAPEREPRESENTATION($,$,$,(#{n}3));#{n}3=IFCSPHERE($,1.);#{n}4=IFCLOCALPLACEMENT($,$);
            #{n}5=IFCSTYLEDITEM(#{n}3,$,'s{n}');#{n}6=IFCPRESENTATIONLAYERASSIGNMENT('l{n}',$,(#{n}2),$);
            #{n}7=IFCFOOTING('1{n:021}',$,$,$,$,#{n}8,$,$,$);#{n}8=IFCLOCALPLACEMENT(#{n}4,$);"
        )
    };
    let data: String = (1..=3).map(pile).collect();
    let path = workspace.scratch.join("piles.ifc");
    let header = "ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;";
    fs::write(
        &path,
        format!("{header}DATA;{data}ENDSEC;END-ISO-10303-21;"),
    )?;
    Ok(path)
}

/// Returns in how many of the pairs `diff` finds a change.
fn check(workspace: &Workspace, pairs: &[(PathBuf, PathBuf)], tally: &mut Tally) -> Result<usize> {
    let mut differing = 0;
    for ((original, copy), theirs) in pairs.iter().zip(differences(workspace, pairs)?) {
        let models = [Model::open(original)?, Model::open(copy)?];
        let ours = models[0].diff(&models[1]);
        differing += usize::from(!ours.is_empty());
        let name = copy.to_string_lossy();
        let is_unseen = |change: &Change| {
            change
                .path
                .as_ref()
                .is_some_and(|path| UNSEEN_BY_CONTENT.iter().any(|step| path.contains(step)))
        };
        let agrees = if theirs.is_some() {
            !ours.is_empty()
        } else {
            ours.iter().all(is_unseen)
        };
        tally.expect(&name, agrees, format_args!("{ours:?} against {theirs:?}"));
        if !ours.is_empty() {
            tally.check(&name, names_the_edit(&models, [original, copy], &ours));
        }
    }
    Ok(differing)
}

/// Every change must be of the edited instance, or have a path from its object to the edited attribute.
fn names_the_edit(models: &[Model; 2], paths: [&Path; 2], changes: &[Change]) -> Result<()> {
    let texts = [fs::read_to_string(paths[0])?, fs::read_to_string(paths[1])?];
    let (before, after) = texts[0]
        .lines()
        .zip(texts[1].lines())
        .find(|(a, b)| a != b)
        .context("nothing changed")?;
    let id = format!(
        "i{}",
        number_of(after).context("the edit is in no instance")?
    );
    let find = |side: usize, id: &str| {
        models[side]
            .instances()
            .find(|found| found.file_id().as_deref() == Some(id))
    };
    let position = parameters(before)
        .into_iter()
        .zip(parameters(after))
        .position(|(a, b)| a != b);
    let attribute = position
        .and_then(|at| find(1, &id)?.entity().attributes().nth(at))
        .context("no attribute")?;
    let edit = Edit {
        id: &id,
        attribute: attribute.name(),
    };
    for change in changes {
        let path = change.path.as_deref().unwrap_or_default();
        // An index may be one in either model.
        let mut objects = [0, 1]
            .into_iter()
            .filter_map(|side| find(side, change.id.as_deref()?));
        ensure!(
            objects.any(|object| leads_to(object, path, &edit)),
            "`{change}` does not lead to {after}, was {before}"
        );
    }
    Ok(())
}

fn number_of(line: &str) -> Option<&str> {
    Some(line.strip_prefix('#')?.split_once('=')?.0)
}

/// Each reference on a line, as the offset of its digits and those digits.
fn references(line: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_outside_strings = |at: &usize| line[..*at].matches('\'').count().is_multiple_of(2);
    let starts = line
        .match_indices('#')
        .skip(1)
        .map(|(at, _)| at + 1)
        .filter(is_outside_strings);
    starts.filter_map(|at| Some((at, line[at..].split([',', ')']).next()?)))
}

/// A hash of an instance's text with those of its targets in place of their numbers. These files have no cycles.
fn content<'t>(
    number: &'t str,
    lines: &BTreeMap<&'t str, &'t str>,
    known: &mut BTreeMap<&'t str, u64>,
) -> u64 {
    if let Some(found) = known.get(number) {
        return *found;
    }
    let line = lines.get(number).copied().unwrap_or_default();
    let mut hasher = DefaultHasher::new();
    let mut rest = line.find('=').unwrap_or(0);
    for (at, target) in references(line) {
        (&line[rest..at], content(target, lines, known)).hash(&mut hasher);
        rest = at + target.len();
    }
    line[rest..].hash(&mut hasher);
    *known.entry(number).or_insert(hasher.finish())
}

/// Copies of STEP text, in each of which one reference goes to another instance with the same content.
fn with_a_moved_reference(text: &str) -> Vec<String> {
    let lines: BTreeMap<_, _> = text
        .lines()
        .filter_map(|line| Some((number_of(line)?, line)))
        .collect();
    let mut contents = BTreeMap::new();
    let mut twins = BTreeMap::<u64, Vec<&str>>::new();
    for number in lines.keys() {
        twins
            .entry(content(number, &lines, &mut contents))
            .or_default()
            .push(number);
    }
    // By entity, or else nearly all would be moves between points.
    let mut movable = BTreeMap::<_, Vec<_>>::new();
    for line in lines.values() {
        for (at, target) in references(line) {
            let is_free = |twin: &&&str| references(line).all(|(_, other)| other != **twin);
            if let Some(twin) = twins[&contents[target]].iter().find(is_free) {
                let copy = [&line[..at], twin, &line[at + target.len()..]].concat();
                movable
                    .entry(line.split(['=', '(']).nth(1))
                    .or_default()
                    .push((*line, copy));
            }
        }
    }
    let copy = |(moves, seed): (&Vec<(&str, String)>, u64)| {
        let (line, copy) = &moves[fastrand::Rng::with_seed(seed).usize(..moves.len())];
        text.replacen(&format!("\n{line}"), &format!("\n{copy}"), 1)
    };
    movable.values().cycle().zip(0..MOVES).map(copy).collect()
}
