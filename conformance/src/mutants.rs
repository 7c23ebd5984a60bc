//! Seeded mutations of valid models, to make rules fire that no real file breaks.

use crate::samples::{Sampler, Style};
use crate::step_parameters::parameters;
use anyhow::{Context, Result};
use ifcxml::{Format, Instance, Model, WriteOptions};

/// The model as STEP, with one attribute changed in each instance whose position is `chosen`.
pub fn mutant(
    model: &Model,
    seed: u64,
    chosen: impl Fn(usize, &mut fastrand::Rng) -> bool,
) -> Result<String> {
    let mut bytes = Vec::new();
    model.write(&mut bytes, &WriteOptions::new().format(Format::Step))?;
    let text = String::from_utf8(bytes)?;
    // The writer gives each instance one line, in the order of the model.
    let numbers = text
        .lines()
        .filter_map(|line| line.strip_prefix('#')?.split('=').next()?.parse().ok());
    let mut sampler = Sampler::new(
        Style::Borderline,
        seed,
        numbers.zip(model.instances().map(Instance::entity)),
    );
    let mut instances = model.instances().enumerate();
    let mut out = String::new();
    for line in text.lines() {
        let instance = line
            .starts_with('#')
            .then(|| instances.next())
            .flatten()
            .filter(|(at, _)| chosen(*at, &mut sampler.random));
        let Some(attributes) = instance
            .map(|(_, instance)| Vec::from_iter(instance.entity().attributes()))
            .filter(|found| !found.is_empty())
        else {
            out += &format!("{line}\n");
            continue;
        };
        let at = sampler.random.usize(..attributes.len());
        let value = match attributes[at] {
            attribute if attribute.is_derived() => None,
            attribute if attribute.is_optional() && sampler.random.bool() => Some("$".into()),
            attribute => sampler.value(attribute.value_type()),
        };
        let mut parameters = parameters(line);
        parameters[at] = value.as_deref().unwrap_or(parameters[at]);
        out += &format!(
            "{}({});\n",
            line.split('(')
                .next()
                .context("an instance has no parameters")?,
            parameters.join(",")
        );
    }
    Ok(out)
}
