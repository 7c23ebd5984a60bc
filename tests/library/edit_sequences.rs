//! Seeded sequences of edits, after each of which the model is valid and reads back equal.

use crate::support::editing::*;
use crate::support::{PLANT_ROOM, write};
use fastrand::Rng;
use ifcxml::{Format, Id, Model};

fn any(model: &Model, entity: &str, rng: &mut Rng) -> Option<Id> {
    let all = Vec::from_iter(model.instances_of(entity).unwrap());
    rng.choice(all).map(|instance| instance.id())
}

/// `None` if the model has nothing for that edit to work on.
fn edit(model: &mut Model, source: &Model, rng: &mut Rng) -> Option<ifcxml::Result<()>> {
    let object = any(model, "IfcObjectDefinition", rng)?;
    let element = any(model, "IfcElement", rng)?;
    let present = rng.choice(model.instance(object)?.properties());
    let (set, name) = present.map_or(("Set".into(), "Name".into()), |it| {
        (it.set_name().to_owned(), it.name().to_owned())
    });
    Some(match rng.u8(0..10) {
        0 => model.set_property(object, &set, &name, rng.f64()),
        1 => model.set_property(object, &set, &name, rng.bool()),
        2 => model.set_property(object, &set, "Note", "text"),
        3 => model.remove_property(object, &set, &name).map(drop),
        4 => model.remove_deep(object).map(drop),
        5 => model.contain(any(model, "IfcSpatialStructureElement", rng)?, [element]),
        6 => model.aggregate(element, [object]),
        7 => model.assign_type(any(model, "IfcTypeObject", rng)?, [element]),
        _ => model
            .import(source, any(source, "IfcObjectDefinition", rng)?)
            .map(drop),
    })
}

#[test]
fn no_sequence_of_edits_spoils_a_valid_model() {
    let sources = [
        cabin(),
        Model::open(PLANT_ROOM).unwrap(),
        hut(ifcxml::Release::Ifc2x3),
    ];
    let mut done = 0;
    for seed in 0..24 {
        let mut rng = Rng::with_seed(seed);
        let source = &sources[seed as usize % sources.len()];
        let mut model = source.clone();
        for step in 0..25 {
            let before = write(&model, Format::Json);
            match edit(&mut model, source, &mut rng) {
                Some(Ok(())) => done += 1,
                _ => assert_eq!(
                    write(&model, Format::Json),
                    before,
                    "seed {seed}, step {step}"
                ),
            }
            assert_eq!(model.validate().findings(), [], "seed {seed}, step {step}");
        }
        assert_sound(&model);
        let object = any(&model, "IfcObjectDefinition", &mut rng);
        assert_sound(&model.extract(object).unwrap());
    }
    assert!(done > 200, "only {done} edits were made");
}
