//! Between structs, groups and references, and from the typed values into the untyped API.

use crate::support::*;
use ifcxml::ifc4::*;
use ifcxml::{ErrorKind, Model, Ref};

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
