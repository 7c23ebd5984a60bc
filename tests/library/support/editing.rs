//! Models to edit, and what must hold of one afterwards.

use super::{assert_converts, write};
use ifcxml::{ErrorKind, Format, Id, Instance, LengthUnit, Model, NewValue, Release};

pub const CABIN: &str = "testdata/cabin.ifc";
pub const RELEASES: [Release; 3] = [Release::Ifc2x3, Release::Ifc4, Release::Ifc4x3];

pub fn cabin() -> Model {
    Model::open(CABIN).unwrap()
}

/// The cabin with pieces of its text replaced, and more instances, in which `@` is a new GlobalId.
pub fn cabin_with(replacements: &[(&str, &str)], more: &str) -> Model {
    let mut text = std::fs::read_to_string(CABIN).unwrap();
    for (from, to) in replacements {
        assert_eq!(text.matches(from).count(), 1, "{from}");
        text = text.replace(from, to);
    }
    let mut more = more.to_owned();
    for number in 0..more.matches('@').count() {
        more = more.replacen('@', &format!("'{number:022}'"), 1);
    }
    Model::from_bytes(text.replace("ENDSEC;\nEND-ISO", &format!("{more}\nENDSEC;\nEND-ISO")))
        .unwrap()
}

pub fn id(model: &Model, number: u32) -> Id {
    model.by_file_id(&format!("#{number}")).unwrap().id()
}

pub fn named<'m>(model: &'m Model, name: &str) -> Instance<'m> {
    let mut objects = model.instances_of("IfcObjectDefinition").unwrap();
    objects.find(|object| object.name() == Some(name)).unwrap()
}

pub fn count(model: &Model, entity: &str) -> usize {
    model.instances_of(entity).unwrap().count()
}

/// Sorted, as they print.
pub fn properties(model: &Model, object: Id) -> Vec<String> {
    let properties = model.instance(object).unwrap().properties();
    let mut shown = Vec::from_iter(properties.iter().map(ToString::to_string));
    shown.sort();
    shown
}

pub fn position(object: Instance<'_>) -> [f64; 3] {
    let [x, y, z, _] = object
        .world_placement()
        .unwrap()
        .map(|row| (row[3] * 1e9).round() / 1e9);
    [x, y, z]
}

#[track_caller]
pub fn assert_sound(model: &Model) {
    assert_eq!(model.validate().findings(), []);
    assert_converts(model);
}

/// The call fails in this way, and leaves the model as it was.
#[track_caller]
pub fn assert_refused<T: std::fmt::Debug>(
    model: &mut Model,
    kind: ErrorKind,
    part: &str,
    call: impl FnOnce(&mut Model) -> ifcxml::Result<T>,
) {
    let before = (write(model, Format::Json), model.validate());
    let error = call(model).unwrap_err();
    assert!(
        error.kind() == kind && error.message().contains(part),
        "{error:?}"
    );
    pretty_assertions::assert_eq!((write(model, Format::Json), model.validate()), before);
}

fn place(model: &mut Model, above: Option<Id>, at: [i32; 3], x: [i32; 3]) -> Id {
    let mut direction = |ratios| {
        model
            .create("IfcDirection", [("DirectionRatios", ratios)])
            .unwrap()
    };
    let [z, x] = [direction([0, 0, 1]), direction(x)];
    let point = model
        .create("IfcCartesianPoint", [("Coordinates", at)])
        .unwrap();
    let axes = [("Location", point), ("Axis", z), ("RefDirection", x)];
    let axes = model.create("IfcAxis2Placement3D", axes).unwrap();
    let placement = [("PlacementRelTo", above), ("RelativePlacement", Some(axes))];
    model.create("IfcLocalPlacement", placement).unwrap()
}

/// A storey with a wall that runs north, an opening in that, and a door in the opening at 1, 5, 3 m.
pub fn hut(release: Release) -> Model {
    let mut model = Model::new(release);
    let project = model.create_project("Hut", LengthUnit::Millimetre).unwrap();
    let mut above = None;
    let chain = [
        ("IfcBuildingStorey", "Storey", [0, 0, 3000], [1, 0, 0]),
        ("IfcWall", "Wall", [1000, 2000, 0], [0, 1, 0]),
        ("IfcOpeningElement", "Opening", [3000, 0, 0], [1, 0, 0]),
        ("IfcDoor", "Door", [0, 0, 0], [1, 0, 0]),
    ];
    let [storey, wall, opening, door] = chain.map(|(entity, name, at, x)| {
        above = Some(place(&mut model, above, at, x));
        let attributes = [
            ("Name", NewValue::from(name)),
            ("ObjectPlacement", above.into()),
        ];
        model.create(entity, attributes).unwrap()
    });
    let building = model.create("IfcBuilding", [("Name", "Building")]).unwrap();
    model.aggregate(project, [building]).unwrap();
    model.aggregate(building, [storey]).unwrap();
    model.contain(storey, [wall, door]).unwrap();
    let voids = [
        ("RelatingBuildingElement", wall),
        ("RelatedOpeningElement", opening),
    ];
    model.create("IfcRelVoidsElement", voids).unwrap();
    let fills = [
        ("RelatingOpeningElement", opening),
        ("RelatedBuildingElement", door),
    ];
    model.create("IfcRelFillsElement", fills).unwrap();
    model
}

/// A model of `testdata/edits`, with some of its text replaced, and more instances.
pub fn sample_with(name: &str, replacements: &[(&str, &str)], more: &str) -> Model {
    let mut text = std::fs::read_to_string(format!("testdata/edits/{name}.ifc")).unwrap();
    for (old, new) in replacements {
        assert!(text.contains(old), "{old}");
        text = text.replace(old, new);
    }
    let (data, end) = text.split_at(text.rfind("ENDSEC").unwrap());
    Model::from_bytes([data, more, end].concat()).unwrap()
}

pub fn sample(name: &str) -> Model {
    sample_with(name, &[], "")
}

/// The text of the warning of this kind, or an empty one.
pub fn said(warnings: &[ifcxml::Warning], kind: ifcxml::WarningKind) -> String {
    let found = warnings.iter().find(|it| it.kind() == kind);
    found.map(ToString::to_string).unwrap_or_default()
}

pub fn sorted_names(instances: Vec<Instance<'_>>) -> Vec<&str> {
    let mut names = Vec::from_iter(instances.into_iter().filter_map(Instance::name));
    names.sort_unstable();
    names
}
