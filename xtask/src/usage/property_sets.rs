//! The standard property and quantity sets, from their templates in STEP.

use super::general_usage::Item;
use super::step_parameters::parameters;
use anyhow::{Context, Result, ensure};
use std::collections::HashMap;

// The positions of the attributes that are read. Every template has a name.
const NAME: usize = 2;
// IfcPropertySetTemplate
const SET_TEMPLATE_TYPE: usize = 4;
const APPLICABLE_ENTITY: usize = 5;
const HAS_PROPERTY_TEMPLATES: usize = 6;
// IfcSimplePropertyTemplate
const TEMPLATE_TYPE: usize = 4;
const PRIMARY_MEASURE_TYPE: usize = 5;
const SECONDARY_MEASURE_TYPE: usize = 6;
const ENUMERATORS: usize = 7;
// IfcComplexPropertyTemplate, whose members are where a set has its own
const USAGE_NAME: usize = 4;
// IfcPropertyEnumeration
const ENUMERATION_NAME: usize = 0;
const ENUMERATION_VALUES: usize = 1;

struct Instance<'a> {
    entity: &'a str,
    parameters: Vec<&'a str>,
}

/// The instances of a template file, which has one a line, by their `#` names.
struct Instances<'a>(HashMap<&'a str, Instance<'a>>);

impl<'a> Instances<'a> {
    fn new(step: &'a str) -> Self {
        let instance = |line: &'a str| {
            let (id, rest) = line.split_once('=').filter(|(id, _)| id.starts_with('#'))?;
            let entity = rest.split('(').next()?.trim();
            Some((
                id.trim(),
                Instance {
                    entity,
                    parameters: parameters(rest),
                },
            ))
        };
        Self(step.lines().filter_map(instance).collect())
    }

    fn get(&self, id: &str) -> Result<&Instance<'a>> {
        self.0.get(id).with_context(|| format!("{id} is missing"))
    }

    /// In no order.
    fn of(&self, entity: &str) -> impl Iterator<Item = &Instance<'a>> {
        self.0
            .values()
            .filter(move |instance| instance.entity == entity)
    }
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
    // Each further piece starts with UTF-16 in hexadecimal, four digits a unit.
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

/// A row for each set: its name, what it applies to, and `occurrences` if no type may have it. Under it an
/// indented row for each member: its name, its kind, its value type, a detail, and the values of its
/// enumeration. The detail is the name of that enumeration, the type of a table's second column, or the
/// usage name of a complex property, whose own members follow with twice the indent.
///
/// `general_usage` names a few quantity sets that have no published template. Those get no member rows.
pub fn table(step: &str, general_usage: &[Item<'_>]) -> Result<String> {
    let instances = Instances::new(step);
    let mut sets = Vec::new();
    for set in instances.of("IFCPROPERTYSETTEMPLATE") {
        sets.push(set_rows(set, &instances)?);
    }
    ensure!(!sets.is_empty(), "no set was found");
    for item in general_usage {
        let name = item.get("QsetName");
        let is_same = |rows: &String| rows.split('\t').next() == Some(name);
        if !name.is_empty() && !sets.iter().any(is_same) {
            sets.push(format!("{name}\t{}\n", item.entity));
        }
    }
    // The library finds a set by binary search.
    sets.sort();
    Ok(sets.concat())
}

fn set_rows(set: &Instance<'_>, instances: &Instances<'_>) -> Result<String> {
    let targets = word(set.parameters[APPLICABLE_ENTITY]);
    // Some entities have the name of their domain in front.
    let targets: Vec<_> = targets
        .split(',')
        .filter_map(|target| Some(target[target.find("Ifc")?..].trim()))
        .collect();
    let template_type = word(set.parameters[SET_TEMPLATE_TYPE]);
    let mut rows = format!("{}\t{}", word(set.parameters[NAME]), targets.join(","));
    if template_type.ends_with("_OCCURRENCEDRIVEN") || template_type == "PSET_PERFORMANCEDRIVEN" {
        rows += "\toccurrences";
    }
    rows += "\n";
    Ok(rows + &member_rows(set, instances, "\t")?)
}

fn member_rows(holder: &Instance<'_>, instances: &Instances<'_>, indent: &str) -> Result<String> {
    let mut rows = String::new();
    for id in parameters(holder.parameters[HAS_PROPERTY_TEMPLATES]) {
        let member = instances.get(id)?;
        if member.entity == "IFCSIMPLEPROPERTYTEMPLATE" {
            let cells = member_cells(member, instances)?;
            rows += &format!("{indent}{}\n", cells.join("\t").trim_end());
        } else {
            let [name, usage] = [NAME, USAGE_NAME].map(|at| word(member.parameters[at]));
            rows += &format!("{indent}{name}\tCOMPLEX\t\t{usage}\n");
            rows += &member_rows(member, instances, &format!("{indent}\t"))?;
        }
    }
    Ok(rows)
}

fn member_cells(member: &Instance<'_>, instances: &Instances<'_>) -> Result<Vec<String>> {
    let name = word(member.parameters[NAME]);
    // P_SINGLEVALUE gives SINGLE, and Q_LENGTH gives LENGTH.
    let template_type = word(member.parameters[TEMPLATE_TYPE]);
    let kind = template_type
        .split_once('_')
        .map_or("", |(_, kind)| kind.trim_end_matches("VALUE"));
    let type_at = |at: usize| Some(word(member.parameters[at])).filter(|it| it.starts_with("Ifc"));
    let value_type = type_at(PRIMARY_MEASURE_TYPE).unwrap_or_default();
    let mut cells = vec![name, kind.into(), value_type];
    if kind == "TABLE" {
        cells.extend(type_at(SECONDARY_MEASURE_TYPE));
    } else if member.parameters[ENUMERATORS] != "$" {
        let enumeration = instances.get(member.parameters[ENUMERATORS])?;
        cells.push(word(enumeration.parameters[ENUMERATION_NAME]));
        // Each value stands within its type: IFCLABEL('NEW').
        let typed = parameters(enumeration.parameters[ENUMERATION_VALUES]);
        cells.extend(typed.into_iter().flat_map(parameters).map(word));
    }
    Ok(cells)
}
