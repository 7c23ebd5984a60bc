use crate::support::{samples, *};
use ifcxml::{Format, Model, ReadOptions, Release, Value};
use pretty_assertions::assert_eq;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn read_as(text: &str, release: Release) -> Model {
    Model::from_bytes_with(text, &ReadOptions::new().release(release)).unwrap()
}

fn assert_survives(model: &Model) {
    for format in [Format::Xml, Format::Step, Format::Json] {
        let text = write(model, format);
        let again = read_as(&text, model.release());
        assert_eq!(listing(&again), listing(model), "through {format}");
        assert_eq!(again.header(), model.header());
        assert_eq!(write(&again, format), text);
    }
}

#[test]
fn every_entity_of_every_release_survives_every_format() {
    for &release in Release::ALL {
        let model = read_as(&samples::whole_schema(release), release);
        assert_eq!(model.warnings(), []);
        assert_eq!(
            model.entity_counts().count(),
            release
                .entities()
                .filter(|entity| !entity.is_abstract())
                .count()
        );
        assert!(
            model
                .instances()
                .flat_map(|instance| instance.attributes())
                .all(|(attribute, value)| attribute.is_derived() == value.is_unset())
        );
        assert_survives(&model);
    }
}

#[test]
fn a_model_of_many_chunks_keeps_its_order_and_lines() {
    let points: String = (1..=20_000)
        .map(|n| format!("<IfcCartesianPoint id=\"i{n}\" Coordinates=\"{n} 0.5\"/><!-- <a> -->\n"))
        .collect();
    let model = xml(&points);
    assert!(
        model
            .instances()
            .zip(2..)
            .all(|(point, line)| point.line() == Some(line))
    );
    assert_eq!(
        data(&model)[19_999],
        "#20000=IFCCARTESIANPOINT((20000.,0.5));"
    );
    assert_survives(&model);
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn random_models_survive_every_format(release in prop::sample::select(Release::ALL), seed: u64) {
        assert_survives(&read_as(&samples::random_model(release, seed, 80), release));
    }

    #[test]
    fn any_finite_double_keeps_its_bits(number in any::<f64>().prop_filter("finite", |number| number.is_finite())) {
        let mut model = xml(&format!(r#"<IfcCircle Radius="{number:e}"/>"#));
        for format in [Format::Step, Format::Json, Format::Xml] {
            model = through(&model, format);
            prop_assert!(matches!(first(&model, "IfcCircle").get("Radius"), Some(Value::Real(found)) if found.to_bits() == number.to_bits()));
        }
    }
}
