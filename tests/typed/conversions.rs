//! Between structs, groups and references, and from the typed values into the untyped API.

use crate::support::editing::assert_refused;
use crate::support::*;
use ifcxml::ifc4::*;
use ifcxml::{Binary, ErrorKind, GlobalId, Logical, Model, Ref};

fn pump() -> IfcPump {
    IfcPump {
        tag: Some("P-01".into()),
        ..Default::default()
    }
}

#[test]
fn a_struct_goes_up_through_its_groups_and_comes_back_whole() {
    let device: AnyIfcFlowMovingDevice = pump().into();
    assert_eq!(device, AnyIfcFlowMovingDevice::IfcPump(Box::new(pump())));
    let element = AnyIfcElement::from(device.clone());
    assert_eq!(element, pump().into());
    let anything = AnyEntity::from(element);
    assert_eq!(
        AnyIfcFlowMovingDevice::try_from(anything.clone()).unwrap(),
        device
    );
    assert_eq!(IfcPump::try_from(anything).unwrap(), pump());
}

#[test]
fn narrowing_to_another_entity_names_both() {
    let element = AnyIfcElement::from(pump());
    let error = AnyIfcWall::try_from(element.clone()).unwrap_err();
    let message = "expected an IfcWall or one of its subtypes, found an IfcPump";
    assert_eq!((error.kind(), error.message()), (ErrorKind::Type, message));
    // A struct stands for its entity alone, even where a subtype has the same fields.
    assert!(IfcFlowMovingDevice::try_from(element).is_err());
    assert!(IfcWall::try_from(AnyIfcWall::from(IfcWallStandardCase::default())).is_err());
}

#[test]
fn a_reference_narrows_and_navigates_only_in_its_own_model() {
    let model = Model::open(PLANT_ROOM).unwrap();
    let (pump, _) = model.all::<IfcPump>().next().unwrap().unwrap();
    let element: Ref<AnyIfcElement> = pump.into();
    assert_eq!(element.narrow::<IfcPump>(&model).unwrap(), pump);
    assert_eq!(
        element.narrow::<IfcFan>(&model).unwrap_err().kind(),
        ErrorKind::Type
    );

    let instance = element.instance(&model).unwrap();
    assert_eq!(instance.storey().unwrap().name(), Some("Basement"));
    assert_eq!(Ref::<IfcPump>::try_from(instance).unwrap(), pump);
    assert!(Ref::<AnyIfcWall>::try_from(instance).is_err());

    let other = Model::open(PLANT_ROOM).unwrap();
    assert_eq!(
        pump.instance(&other).unwrap_err().kind(),
        ErrorKind::NotFound
    );
}

#[test]
fn the_untyped_edits_take_enumerations_selects_and_global_ids() -> ifcxml::Result<()> {
    let mut model = Model::open(PLANT_ROOM)?;
    let (pump, _) = model.all::<IfcPump>().next().unwrap()?;
    let global_id = GlobalId::random();
    model.set_attribute(pump, "GlobalId", global_id)?;
    model.set_attribute(pump, "PredefinedType", IfcPumpTypeEnum::SumpPump)?;
    let changed = model.get(pump)?;
    assert_eq!(changed.predefined_type, Some(IfcPumpTypeEnum::SumpPump));
    assert_eq!(changed.global_id, Some(global_id.to_string()));
    // Both enumerations have this literal.
    assert_refused(&mut model, ErrorKind::Type, "IfcFanTypeEnum", |model| {
        model.set_attribute(pump, "PredefinedType", IfcFanTypeEnum::NotDefined)
    });

    for value in [
        IfcValue::IfcPowerMeasure(750.0),
        IfcValue::IfcInteger(3),
        IfcValue::IfcIdentifier("a".into()),
        IfcValue::IfcBoolean(true),
        IfcValue::IfcLogical(Logical::Unknown),
        IfcValue::IfcComplexNumber(vec![1.0, 2.0]),
        IfcValue::IfcBinary(Binary::from_bytes(b"ab")),
    ] {
        model.set_property(pump, "Own", "Value", value.clone())?;
        let property = pump.instance(&model)?.property("Own", "Value").unwrap();
        let stored: IfcPropertySingleValue = model.get(property.instance().try_into()?)?;
        assert_eq!(stored.nominal_value, Some(value));
    }
    model.set_property(pump, "Own", "Kind", IfcPumpTypeEnum::SumpPump)?;
    let kind = pump.instance(&model)?.property("Own", "Kind").unwrap();
    assert_eq!(kind.value().to_string(), "\"SUMPPUMP\"");
    Ok(())
}

#[test]
fn a_reference_in_a_select_is_still_refused_by_another_model() {
    let [mut model, other] = [(); 2].map(|()| Model::open(PLANT_ROOM).unwrap());
    let unit = |model: &Model| IfcUnit::from(model.all::<IfcSIUnit>().next().unwrap().unwrap().0);
    let property = first(&model, "IfcPropertySingleValue").id();
    assert_refused(&mut model, ErrorKind::NotFound, "another model", |model| {
        model.set_attribute(property, "Unit", unit(&other))
    });
    model.set_attribute(property, "Unit", unit(&model)).unwrap();
}

#[test]
fn a_select_gives_its_number_text_or_truth_value() {
    let all = |value: IfcValue| {
        let text = value.as_str().map(String::from);
        (value.as_f64(), value.as_i64(), text, value.as_bool())
    };
    assert_eq!(
        all(IfcValue::IfcPositiveLengthMeasure(2.5)),
        (Some(2.5), None, None, None)
    );
    assert_eq!(
        all(IfcValue::IfcTimeStamp(7)),
        (Some(7.0), Some(7), None, None)
    );
    assert_eq!(
        all(IfcValue::IfcDate("2020".into())),
        (None, None, Some("2020".into()), None)
    );
    assert_eq!(all(IfcValue::IfcBoolean(false)).3, Some(false));
    assert_eq!(all(IfcValue::IfcLogical(Logical::True)).3, Some(true));
    assert_eq!(
        all(IfcValue::IfcLogical(Logical::Unknown)),
        (None, None, None, None)
    );
    assert_eq!(IfcMeasureValue::IfcAreaMeasure(4.0).as_f64(), Some(4.0));
}
