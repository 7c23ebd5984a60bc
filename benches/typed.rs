//! Deserialising every instance into its struct, against reading the file: `cargo xtask bench typed`.

use ifcxml::Model;
use ifcxml::ifc4::AnyEntity;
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
    Ok(())
}
