//! Holds the direction of imports that `docs/architecture.md` describes.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::fs;
use std::path::Path;

/// Not IFC, so any room may import them.
const BASE: &[&str] = &[
    "sort",
    "text",
    "interrupt",
    "parallel",
    "error",
    "limits",
    "atomic",
    "moment",
];

/// What the formats share. These lie below them, and the rest of `format` lies above.
const BELOW_FORMATS: &[&str] = &[
    "format::options",
    "format::encoding",
    "format::batch",
    "format::spool",
    "format::word",
];
/// Each can carry the kept text of those before it, and may import them to check that text.
const FORMATS: &[&str] = &["format::step", "format::xml", "format::json"];

/// Each room, and the rooms that it may import besides the base. A room is listed after all of those.
fn rooms() -> Vec<(&'static str, Vec<&'static str>)> {
    let model = vec!["schema", "model"];
    let for_a_format = [&model, BELOW_FORMATS].concat();
    let formats = [&for_a_format, FORMATS].concat();
    let all_above = |more: &[&'static str]| [&formats, &["format", "query"][..], more].concat();
    let mut rooms = Vec::from_iter(BASE.iter().map(|name| (*name, vec![])));
    rooms.extend([("schema", vec![]), ("model", vec!["schema"])]);
    rooms.extend(BELOW_FORMATS.iter().map(|name| (*name, model.clone())));
    let with_carried = |at| (FORMATS[at], [&for_a_format, &FORMATS[..at]].concat());
    rooms.extend((0..FORMATS.len()).map(with_carried));
    rooms.extend([
        ("format", formats.clone()),
        ("sheet", for_a_format.clone()),
        ("query", model),
        ("typed", all_above(&[])),
        ("diff", all_above(&[])),
        ("check", all_above(&["typed"])),
        ("describe", all_above(&["check"])),
        ("edit", all_above(&["typed", "check", "sheet"])),
        ("migrate", all_above(&["check", "edit"])),
        // It reaches the rest as `ifcxml`, through what is public.
        ("command", vec![]),
    ]);
    rooms
}

/// The innermost room that a path leads into.
fn room_of(path: &[String]) -> Option<&'static str> {
    let path = path.join("::") + "::";
    let names = rooms().into_iter().map(|(name, _)| name);
    names
        .filter(|name| path.starts_with(&format!("{name}::")))
        .max_by_key(|name| name.len())
}

fn may_import(room: &str, other: &str) -> bool {
    let rooms = rooms();
    let place = |name| rooms.iter().position(|(known, _)| *known == name).unwrap();
    let (_, allowed) = &rooms[place(room)];
    room == other || allowed.contains(&other) || BASE.contains(&other) && place(other) < place(room)
}

/// The paths that `tokens` start with, made absolute. Braces give several.
fn paths_at(tokens: &[TokenTree], mut path: Vec<String>, found: &mut Vec<Vec<String>>) {
    let mut rest = tokens;
    loop {
        match rest.first() {
            Some(TokenTree::Ident(name)) if name == "crate" => path.clear(),
            Some(TokenTree::Ident(name)) if name == "super" => drop(path.pop()),
            Some(TokenTree::Ident(name)) if name == "self" => {}
            Some(TokenTree::Ident(name)) => path.push(name.to_string()),
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => {
                let inner = Vec::from_iter(group.stream());
                let items = inner.split(|token| is_sign(token, ','));
                for item in items.filter(|item| !item.is_empty()) {
                    paths_at(item, path.clone(), found);
                }
                return;
            }
            _ => break,
        }
        if !goes_on(rest) {
            break;
        }
        rest = &rest[3..];
    }
    found.push(path);
}

fn is_sign(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(found) if found.as_char() == sign)
}

/// Whether `::` follows the first token.
fn goes_on(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [_, first, second, ..] if is_sign(first, ':') && is_sign(second, ':'))
}

/// Every path that starts with `crate` or `super`, in imports, code and macros alike.
fn paths_in(stream: TokenStream, module: &[String], found: &mut Vec<Vec<String>>) {
    let tokens = Vec::from_iter(stream);
    for (at, token) in tokens.iter().enumerate() {
        match (token, &tokens[..at]) {
            (TokenTree::Group(body), [.., TokenTree::Ident(keyword), name]) if keyword == "mod" => {
                let inner = [module, &[name.to_string()]].concat();
                paths_in(body.stream(), &inner, found);
            }
            (TokenTree::Group(group), _) => paths_in(group.stream(), module, found),
            (_, [.., first, second]) if is_sign(first, ':') && is_sign(second, ':') => {}
            (TokenTree::Ident(name), _)
                if (name == "crate" || name == "super") && goes_on(&tokens[at..]) =>
            {
                paths_at(&tokens[at..], module.to_vec(), found);
            }
            _ => {}
        }
    }
}

fn faults_in(source: &str, module: &[String]) -> Vec<String> {
    let name = module.join("::");
    let Some(room) = room_of(module) else {
        return vec![format!(
            "{name} is in no room; give it its place in this test"
        )];
    };
    let mut paths = Vec::new();
    paths_in(source.parse().unwrap(), module, &mut paths);
    let knows_the_store = room == "model" || room.starts_with("format");
    if !knows_the_store
        && ["store::", ".store()", ".store."]
            .iter()
            .any(|it| source.contains(it))
    {
        return vec![format!(
            "{name}: {room} must read instances through model::records"
        )];
    }
    let fault = |path: &Vec<String>| match room_of(path) {
        Some(other) if may_import(room, other) => None,
        Some(other) => Some(format!("{name}: {room} must not import {other}")),
        None => Some(format!("{name}: import {} from its owner", path.join("::"))),
    };
    paths.iter().filter_map(fault).collect()
}

/// Returns how many files it has read.
fn walk(directory: &Path, module: &[String], faults: &mut Vec<String>) -> usize {
    let mut count = 0;
    for entry in fs::read_dir(directory).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        let inner = match &*name {
            // The generated files are long, and hold no logic.
            "main" | "lib" | "generated" => continue,
            "mod" => module.to_vec(),
            _ => [module, &[name]].concat(),
        };
        if path.is_dir() {
            count += walk(&path, &inner, faults);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            faults.extend(faults_in(&fs::read_to_string(&path).unwrap(), &inner));
            count += 1;
        }
    }
    count
}

#[test]
fn imports_point_one_way() {
    let mut faults = Vec::new();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    assert!(walk(&source, &[], &mut faults) > 100);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// CI runs only the `typed` tests with the features that are not default.
#[test]
fn no_other_tests_depend_on_a_feature_that_is_not_default() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut pending = vec![root.join("tests/command.rs"), root.join("tests/library")];
    let by_default = [
        "cli",
        "ids",
        "ifc4",
        "migrate",
        "normative",
        "parquet",
        "report",
        "spreadsheets",
    ];
    while let Some(path) = pending.pop() {
        if let Ok(entries) = fs::read_dir(&path) {
            pending.extend(entries.map(|entry| entry.unwrap().path()));
            continue;
        }
        for rest in fs::read_to_string(&path)
            .unwrap()
            .split("feature = \"")
            .skip(1)
        {
            let feature = rest.split('"').next().unwrap();
            assert!(by_default.contains(&feature), "{path:?} needs {feature}");
        }
    }
}

#[test]
fn each_way_of_importing_against_the_direction_is_seen() {
    let module = ["format", "step", "read"].map(String::from);
    let wrong = [
        ("use crate::format::xml::tag;", "format::xml"),
        ("use super::super::json;", "format::json"),
        ("use crate::{model::Model, format::{load}};", "format"),
        ("fn f() { g!(crate::query::units()) }", "query"),
        ("mod tests { use super::super::super::xml; }", "format::xml"),
        ("use crate::Model;", "from its owner"),
    ];
    for (source, ending) in wrong {
        let faults = faults_in(source, &module);
        assert!(
            faults.len() == 1 && faults[0].ends_with(ending),
            "{source}: {faults:?}"
        );
    }
    let right =
        "pub(crate) use super::value; use crate::{error::Error, model::Model}; // crate::diff";
    assert_eq!(faults_in(right, &module), [""; 0]);
}

#[test]
fn only_the_model_and_the_formats_may_use_the_store() {
    for source in [
        "use crate::model::store::flag;",
        "fn f() { model.store().all() }",
    ] {
        let count = |room: &str| faults_in(source, &[room.into()]).len();
        assert_eq!(
            ["model", "format", "query", "edit"].map(count),
            [0, 0, 1, 1]
        );
    }
}
