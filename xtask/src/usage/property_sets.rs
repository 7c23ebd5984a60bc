//! The standard property and quantity sets, from their templates in STEP.

use anyhow::{Context, Result};
use std::collections::HashMap;

/// An instance's entity and parameters. The template files have one a line.
struct Instance<'a>(&'a str, Vec<&'a str>);

/// What stands between the outermost parentheses, cut at the commas of that level.
fn items(text: &str) -> Vec<&str> {
    let Some(inner) = text
        .split_once('(')
        .and_then(|(_, rest)| Some(rest.rsplit_once(')')?.0))
    else {
        return Vec::new();
    };
    let mut depth = 0;
    let mut is_quoted = false;
    let splits = |character| {
        is_quoted ^= character == '\'';
        depth += if is_quoted {
            0
        } else {
            i32::from(character == '(') - i32::from(character == ')')
        };
        character == ',' && depth == 0 && !is_quoted
    };
    inner.split(splits).map(str::trim).collect()
}

/// A string or literal without its marks; nothing for `$`.
fn word(parameter: &str) -> String {
    // Some values have a stray line break in front.
    let parameter = parameter.replace("\\X\\0A", "");
    let mut pieces = parameter
        .trim_matches(['\'', '.', '$'])
        .trim()
        .split("\\X2\\");
    let start = pieces.next().unwrap_or_default().to_owned();
    pieces
        .filter_map(|piece| piece.split_once("\\X0\\"))
        .fold(start, |text, (digits, rest)| {
            let codes = digits
                .as_bytes()
                .chunks(4)
                .filter_map(|code| u16::from_str_radix(str::from_utf8(code).ok()?, 16).ok());
            text + &String::from_utf16_lossy(&codes.collect::<Vec<_>>()) + rest
        })
}

/// The name and entity of each quantity set on the entity pages. A few have no published template.
pub fn quantity_sets_named_in(general_usage: &str) -> Result<Vec<(String, String)>> {
    let document = roxmltree::Document::parse(general_usage)?;
    let mut named = Vec::new();
    for root in document
        .descendants()
        .filter(|node| node.has_tag_name("DocConceptRoot"))
    {
        let entity = root
            .children()
            .find_map(|child| child.attribute("href"))
            .context("a concept root has no entity")?;
        let parameters = root
            .descendants()
            .filter_map(|item| item.attribute("RuleParameters"));
        let names = parameters
            .flat_map(|list| list.split(';'))
            .filter_map(|pair| pair.strip_prefix("QsetName="));
        named.extend(names.map(|name| (name.to_owned(), entity.to_owned())));
    }
    Ok(named)
}

/// A row for each set: its name, and what it applies to. Under it an indented row for each member:
/// its name, its kind, its value type, and the values of its enumeration.
/// A set that is only among the `named` gets no member rows.
pub fn table(step: &str, named: &[(String, String)]) -> Result<String> {
    let instances: HashMap<_, _> = step
        .lines()
        .filter_map(|line| line.split_once('=').filter(|(id, _)| id.starts_with('#')))
        .map(|(id, rest)| {
            (
                id.trim(),
                Instance(
                    rest.split('(').next().unwrap_or_default().trim(),
                    items(rest),
                ),
            )
        })
        .collect();
    let get = |id: &str| {
        instances
            .get(id)
            .with_context(|| format!("{id} is missing"))
    };
    let mut sets = Vec::new();
    for Instance(_, set) in instances
        .values()
        .filter(|instance| instance.0 == "IFCPROPERTYSETTEMPLATE")
    {
        // Some entities have the name of their domain in front.
        let targets = word(set[5]);
        let targets = targets
            .split(',')
            .filter_map(|target| target.find("Ifc").map(|at| target[at..].trim()));
        let mut rows = format!(
            "{}\t{}\n",
            word(set[2]),
            targets.collect::<Vec<_>>().join(",")
        );
        for id in items(set[6]) {
            let Instance(entity, member) = get(id)?;
            let mut columns = vec![word(member[2]), "COMPLEX".into()];
            if *entity == "IFCSIMPLEPROPERTYTEMPLATE" {
                columns[1] = word(member[4])
                    .split_once('_')
                    .map_or(String::new(), |(_, kind)| {
                        kind.trim_end_matches("VALUE").into()
                    });
                columns.push(
                    Some(word(member[5]))
                        .filter(|name| name.starts_with("Ifc"))
                        .unwrap_or_default(),
                );
                if member[7] != "$" {
                    columns.extend(
                        items(get(member[7])?.1[1])
                            .into_iter()
                            .flat_map(items)
                            .map(word),
                    );
                }
            }
            rows += &format!("\t{}\n", columns.join("\t").trim_end());
        }
        sets.push(rows);
    }
    anyhow::ensure!(!sets.is_empty(), "no set was found");
    for (name, entity) in named {
        if !sets
            .iter()
            .any(|rows| rows.split('\t').next() == Some(name))
        {
            sets.push(format!("{name}\t{entity}\n"));
        }
    }
    sets.sort();
    Ok(sets.concat())
}
