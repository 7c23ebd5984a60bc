//! Deserialising every instance into its struct, reading a property set of every element, and
//! projecting doors: `cargo xtask bench typed`.

use ifcxml::ifc4::AnyEntity;
use ifcxml::ifc4::sets::{PsetManufacturerTypeInformation, PsetWallCommon};
use ifcxml::{Model, ReadOptions, Table, TableFormat, TableWriter};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use std::hint::black_box;
use std::time::Instant;

/// The median seconds of five runs.
fn timed(mut job: impl FnMut() -> ifcxml::Result<()>) -> ifcxml::Result<f64> {
    let run = |_| {
        let start = Instant::now();
        job().map(|()| start.elapsed().as_secs_f64())
    };
    let mut seconds = (0..5).map(run).collect::<ifcxml::Result<Vec<_>>>()?;
    seconds.sort_by(f64::total_cmp);
    Ok(seconds[2])
}

/// Prints how long it takes to read one set for each element, the model's first index of referrers included.
fn read_sets<T: DeserializeOwned>(name: &str, path: &str, read: f64) -> ifcxml::Result<()> {
    let mut runs = Vec::new();
    let (mut elements, mut found, mut refused) = (0, 0, 0);
    for _ in 0..5 {
        let model = Model::open(path)?;
        let start = Instant::now();
        (elements, found, refused) = (0, 0, 0);
        for element in model.instances_of("IfcElement")? {
            elements += 1;
            match black_box(element.property_set::<T>()) {
                Ok(set) => found += usize::from(set.is_some()),
                Err(_) => refused += 1,
            }
        }
        runs.push(start.elapsed().as_secs_f64());
    }
    runs.sort_by(f64::total_cmp);
    let ratio = runs[2] / read;
    println!("{name}: {elements} elements, {found} read, {refused} refused, ratio {ratio:.2}");
    Ok(())
}

/// A door as a pipeline would ask for it.
#[serde_with::serde_as]
#[derive(Deserialize)]
#[allow(dead_code, reason = "it is only read")]
struct Door {
    name: String,
    #[serde_as(as = "Option<ifcxml::with::Si>")]
    overall_width: Option<f64>,
    #[serde(rename = "Pset_DoorCommon.IsExternal")]
    is_external: Option<bool>,
    #[serde(rename = "$storey")]
    storey: Option<Named>,
    fills_voids: Vec<Filling>,
}

#[derive(Deserialize)]
#[allow(dead_code, reason = "it is only read")]
struct Named {
    name: Option<String>,
}

#[derive(Deserialize)]
#[allow(dead_code, reason = "it is only read")]
struct Filling {
    relating_opening_element: Named,
}

#[derive(Deserialize)]
#[allow(dead_code, reason = "it is only read")]
struct Flattened {
    #[serde(flatten)]
    door: Door,
}

/// Prints how long it takes to project the instances of an entity, against exporting the properties.
/// Both read the file, without its geometry.
fn project<T: DeserializeOwned>(name: &str, entity: &str, path: &str) -> ifcxml::Result<()> {
    let open = || Model::open_with(path, &ReadOptions::new().geometry(false));
    let export = timed(|| {
        let add = |writer: &mut TableWriter<'_>| writer.add(path, &open()?).map(drop);
        Table::Properties.write(TableFormat::Csv, std::io::sink(), add)
    })?;
    let mut rows = 0;
    let projection = timed(|| {
        rows = open()?
            .project::<T>(entity)?
            .flatten()
            .map(black_box)
            .count();
        Ok(())
    })?;
    println!(
        "{name}: {rows} of {entity}, {:.2} times the export",
        projection / export
    );
    Ok(())
}

fn main() -> ifcxml::Result<()> {
    let path = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'));
    let path = path.as_deref().unwrap_or("testdata/plant-room.ifcxml");
    let read = timed(|| Model::open(path).map(drop))?;
    let model = Model::open(path)?;
    let typed = timed(|| {
        model
            .all::<AnyEntity>()
            .try_for_each(|found| black_box(found).map(drop))
    })?;
    println!(
        "typed: {} instances, read {read:.3} s, deserialise {typed:.3} s, ratio {:.2}",
        model.len(),
        typed / read
    );
    project::<Door>("door", "IfcDoor", path)?;
    project::<Door>("door", "IfcElement", path)?;
    project::<Flattened>("flattened door", "IfcElement", path)?;
    read_sets::<PsetWallCommon>("Pset_WallCommon", path, read)?;
    read_sets::<PsetManufacturerTypeInformation>("Pset_ManufacturerTypeInformation", path, read)
}
