//! On every corpus model: each finding names its elements, and a baseline tells new from mended.

use crate::corpus;
use crate::step_parameters::parameters;
use crate::workspace::{Tally, Workspace, data_path};
use anyhow::{Context, Result, ensure};
use ifcxml::schema::TypeKind;
use ifcxml::{
    Finding, FindingKind, FindingStatus, Format, Ids, Instance, Model, Policy, ReadOptions,
    Validation, WriteOptions,
};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// About how many instances of a model are changed in each of its two revisions.
const CHANGES: usize = 30;

pub fn run(workspace: &Workspace, tally: &mut Tally) -> Result<()> {
    let ids = Ids::open(data_path("benchmark.ids"))?;
    let check = |model: &Model| {
        let others = [
            model.validate_concepts(),
            model.validate_normative(),
            model.validate_ids(&ids),
        ];
        others.into_iter().fold(model.validate(), Validation::merge)
    };
    let (mut tied, mut changed) = (0, 0);
    for (seed, entry) in (0..).zip(corpus::readable(workspace)?) {
        let model = Model::open(&entry.path)?;
        let outcome = names_its_elements(&model, &check(&model));
        tally.check(
            &format!("the elements of {}", entry.name),
            outcome.map(|it| tied += it),
        );
        let outcome = tells_new_from_mended(&model, seed, &check);
        tally.check(
            &format!("a baseline for {}", entry.name),
            outcome.map(|it| changed += it),
        );
    }
    println!(
        "   {tied} findings on shapes and sets name their products; {changed} were new or mended"
    );
    ensure!(tied > 0 && changed > 0, "there was nothing to compare");
    Ok(())
}

/// The library looks for users from below. This goes down from each product.
fn names_its_elements(model: &Model, validation: &Validation) -> Result<usize> {
    let mut by_instance = HashMap::<_, Vec<&Finding>>::new();
    for finding in validation {
        by_instance
            .entry(finding.instance)
            .or_default()
            .push(finding);
    }
    let mut tied = 0;
    for product in model.instances_of("IfcProduct")? {
        let Some(global_id) = product.global_id() else {
            continue;
        };
        let own = product
            .properties()
            .into_iter()
            .filter(|it| !it.is_from_type());
        let mut waiting = Vec::from_iter(own.map(|it| it.property_set()));
        waiting.extend(
            product
                .get("Representation")
                .and_then(|it| it.as_instance()),
        );
        let mut seen = HashSet::new();
        while let Some(part) = waiting.pop() {
            let is_common = part.is_a("IfcOwnerHistory") || part.is_a("IfcRepresentationContext");
            if is_common || !seen.insert(part.id()) {
                continue;
            }
            for finding in by_instance.get(&Some(part.id())).into_iter().flatten() {
                let is_named = finding.element_global_ids().any(|it| it == global_id);
                ensure!(is_named, "{product} is not named by {finding}");
                tied += 1;
            }
            waiting.extend(part.references());
        }
    }
    Ok(tied)
}

/// While two revisions have the same ids, those say which finding is which. The library is then given
/// the later one with other ids, in another order.
fn tells_new_from_mended(
    model: &Model,
    seed: u64,
    check: &dyn Fn(&Model) -> Validation,
) -> Result<usize> {
    let mut bytes = Vec::new();
    model.write(
        &mut bytes,
        &WriteOptions::new()
            .format(Format::Step)
            .policy(Policy::Lossy),
    )?;
    let text = String::from_utf8(bytes)?;
    let read =
        |text: &str| Model::from_bytes_with(text, &ReadOptions::new().release(model.release()));
    let base = read(&text)?;
    let mut random = fastrand::Rng::with_seed(seed);
    let [earlier, later] = [(); 2].map(|()| revised(&base, &text, &mut random));
    let (shuffled, old_numbers) = renumbered(&later, &mut random);
    let [earlier, later, shuffled] = [read(&earlier)?, read(&later)?, read(&shuffled)?];

    let key = |it: &Finding, numbers: Option<&HashMap<String, String>>| {
        let id = it
            .id
            .as_deref()
            .filter(|_| !matches!(it.kind, FindingKind::GlobalRule | FindingKind::Unique))
            .unwrap_or_default();
        let id = numbers.and_then(|all| all.get(id)).map_or(id, |it| it);
        // Two instances that nothing uses may be alike in everything but their ids.
        let id = if it.element_count == 0 {
            it.entity.filter(|_| !id.is_empty()).unwrap_or_default()
        } else {
            id
        };
        // One instance can have several things that are deprecated.
        let deprecated = it
            .message
            .split_once(" is deprecated")
            .and_then(|(start, _)| start.rsplit(' ').next());
        // A type's rule can fail in several attributes.
        let attribute = it
            .message
            .split_once(": in ")
            .filter(|_| it.kind == FindingKind::TypeRule);
        let attribute = attribute.and_then(|(_, rest)| rest.split(',').next());
        format!(
            "{id} {} {:?} {:?} {deprecated:?} {attribute:?}",
            it.kind, it.rule, it.requirement
        )
    };
    let baseline = check(&earlier);
    let mut expected = BTreeMap::<String, i64>::new();
    for (validation, sign) in [(&check(&later), 1), (&baseline, -1)] {
        validation
            .into_iter()
            .for_each(|it| *expected.entry(key(it, None)).or_default() += sign);
    }
    expected.retain(|_, count| *count != 0);
    let mut found = BTreeMap::<String, i64>::new();
    let mut count = 0;
    let mut shown = HashMap::<String, Vec<String>>::new();
    for finding in &check(&shuffled).with_baseline(&shuffled, &baseline, &earlier) {
        let (key, sign) = match finding.status.context("a finding has no status")? {
            FindingStatus::New => (key(finding, Some(&old_numbers)), 1),
            FindingStatus::Mended => (key(finding, None), -1),
            _ => continue,
        };
        count += 1;
        shown
            .entry(key.clone())
            .or_default()
            .push(finding.message.clone());
        *found.entry(key.clone()).or_default() += sign;
        // What nothing uses is known only by its content, so an edit makes it another instance.
        if finding.element_count == 0 && found[&key] == 0 {
            found.remove(&key);
        }
    }
    let [expected, found] = [expected, found].map(BTreeSet::from_iter);
    let differing = Vec::from_iter(
        expected
            .symmetric_difference(&found)
            .take(4)
            .map(|(key, count)| format!("{key} {count}: {:?}", shown.get(key))),
    );
    ensure!(differing.is_empty(), "{differing:#?}");
    Ok(count)
}

/// The text with one plain value changed in some instances. Many of these changes are faults.
fn revised(model: &Model, text: &str, random: &mut fastrand::Rng) -> String {
    // Nearly all instances are points, so each entity gets the same chance.
    let mut by_entity = BTreeMap::<_, Vec<_>>::new();
    model
        .instances()
        .for_each(|it| by_entity.entry(it.entity().name()).or_default().push(it));
    let by_entity = Vec::from_iter(by_entity.into_values());
    let mut chosen = HashMap::new();
    for _ in 0..CHANGES {
        let instance = random.choice(&by_entity).and_then(|all| random.choice(all));
        chosen.extend(
            instance.and_then(|it| Some((format!("#{}", it.step_number()), change(*it, random)?))),
        );
    }
    let line = |line: &str| {
        let (start, _) = line.split_once('(')?;
        let (position, value) = chosen.get(start.split('=').next()?)?;
        let mut all = parameters(line);
        *all.get_mut(*position)? = value;
        Some(format!("{start}({});", all.join(",")))
    };
    text.lines()
        .map(|it| line(it).unwrap_or(it.into()) + "\n")
        .collect()
}

fn change(instance: Instance<'_>, random: &mut fastrand::Rng) -> Option<(usize, &'static str)> {
    let attributes = instance.entity().attributes().enumerate();
    let changes = attributes
        .filter(|(_, it)| !it.is_derived())
        .filter_map(|(position, it)| {
            let value = match (it.name(), it.value_type().kind()) {
                ("Name", _) if instance.is_a("IfcProduct") => "'Renamed'",
                ("PredefinedType", _) => ".USERDEFINED.",
                (_, TypeKind::Real) => "-1.",
                (_, TypeKind::Enumeration(_) | TypeKind::Boolean) if !it.is_optional() => "$",
                _ => return None,
            };
            Some((position, value))
        });
    random.choice(Vec::from_iter(changes))
}

/// The instances with other numbers and in another order, and by each new id the old one.
fn renumbered(text: &str, random: &mut fastrand::Rng) -> (String, HashMap<String, String>) {
    let (mut data, others): (Vec<_>, Vec<_>) = text.lines().partition(|it| it.starts_with('#'));
    random.shuffle(&mut data);
    let mut numbers = HashMap::<String, usize>::new();
    let mut body = String::new();
    // Every second piece is within a string.
    for (at, piece) in data.join("\n").split('\'').enumerate() {
        body.extend((at > 0).then_some('\''));
        let mut parts = piece.split(|it| it == '#' && at % 2 == 0);
        body.extend(parts.next());
        for part in parts {
            let (digits, rest) = part.split_at(
                part.find(|it: char| !it.is_ascii_digit())
                    .unwrap_or(part.len()),
            );
            let next = numbers.len() + 1;
            body += &format!("#{}{rest}", numbers.entry(digits.into()).or_insert(next));
        }
    }
    let text = others
        .join("\n")
        .replacen("\nDATA;", &format!("\nDATA;\n{body}"), 1);
    let ids = numbers
        .into_iter()
        .map(|(old, new)| (format!("i{new}"), format!("i{old}")));
    (text, ids.collect())
}
