//! `ReadOptions::geometry(false)`: what is passed over, what stays, and what is refused.

use crate::support::tables::export;
use crate::support::*;
use ifcxml::{
    ChangeKind, Error, ErrorKind, FindingKind, Format, Model, ReadOptions, Release, Table,
    TableFormat, Value, WarningKind, WriteOptions,
};
use pretty_assertions::assert_eq;

const CABIN: &str = "testdata/cabin.ifc";

fn partial(text: &str) -> Model {
    Model::from_bytes_with(text, &ReadOptions::new().geometry(false)).unwrap()
}

fn is_geometry(instance: &ifcxml::Instance<'_>) -> bool {
    instance.is_a("IfcRepresentation") || instance.is_a("IfcRepresentationItem")
}

/// Each instance that is no geometry, with its id, number and line.
fn data_of(model: &Model) -> Vec<String> {
    let data = model.instances().filter(|it| !is_geometry(it));
    data.map(|it| format!("{it} {} {:?}", it.step_number(), it.line()))
        .collect()
}

/// Reads the text both ways, and gives the partial model.
#[track_caller]
fn alike(text: &str) -> Model {
    let (whole, partial) = (Model::from_bytes(text).unwrap(), partial(text));
    assert_eq!(data_of(&partial), data_of(&whole));
    for table in [
        Table::Elements,
        Table::Properties,
        Table::Materials,
        Table::Relations,
        Table::Connections,
        Table::Schedule,
    ] {
        let rows = |model| String::from_utf8(export(table, TableFormat::Csv, model)).unwrap();
        assert_eq!(rows(&partial), rows(&whole));
    }
    partial
}

fn skipped(value: Option<Value<'_>>) -> &'static str {
    match value {
        Some(Value::Skipped(entity)) => entity.name(),
        other => panic!("{other:?} was not skipped"),
    }
}

#[test]
fn every_format_gives_all_but_the_geometry() {
    let cabin = Model::open(CABIN).unwrap();
    for format in [Format::Step, Format::Xml, Format::Json] {
        let model = alike(&write(&cabin, format));
        assert!(model.is_partial() && !cabin.is_partial());
        assert_eq!(model.instances().filter(is_geometry).count(), 0);
        assert_eq!(kinds(&model), []);
        let placement = first(&model, "IfcLocalPlacement");
        assert_eq!(
            skipped(placement.get("RelativePlacement")),
            "IfcAxis2Placement3D"
        );
    }
}

#[test]
fn the_tables_are_the_same_for_every_entity_of_every_release() {
    for release in [Release::Ifc2x3, Release::Ifc4, Release::Ifc4x3] {
        let step = samples::whole_schema(release);
        let whole = Model::from_bytes(&step).unwrap();
        assert!(alike(&step).len() < whole.len());
        alike(&write(&whole, Format::Xml));
        for seed in 0..3 {
            alike(&samples::random_model(release, seed, 400));
        }
    }
}

const NESTED: &str = r#"<IfcWall Name="North"><Representation xsi:type="IfcProductDefinitionShape"><Representations>
<IfcShapeRepresentation RepresentationType="SweptSolid">
<ContextOfItems xsi:type="IfcGeometricRepresentationContext" id="model" ContextType="Model"/>
<Items><IfcExtrudedAreaSolid id="solid" Depth="wide">
<SweptArea xsi:type="IfcCircleProfileDef" id="i7" ProfileName="Round"><Position><Location Coordinates="0 0"/></Position></SweptArea>
<LayerAssignment Name="Walls"/></IfcExtrudedAreaSolid>
<IfcMappedItem><MappingSource><MappingOrigin><IfcAxis2Placement3D ref="i90"/></MappingOrigin></MappingSource>
<LayerAssignment ref="i8"/></IfcMappedItem></Items>
</IfcShapeRepresentation></Representations></Representation></IfcWall>
<IfcAxis2Placement3D id="i90"><Location ref="i500"/></IfcAxis2Placement3D>
<IfcPresentationLayerAssignment id="i8" Name="Doors"/>
<IfcDoor Name="Front"/>"#;

#[test]
fn what_is_nested_in_geometry_stays_and_keeps_its_made_up_number() {
    let model = alike(&xml_text(NESTED));
    assert_eq!(model.instances().filter(is_geometry).count(), 0);
    // The depth that is no number and the point that is missing are faults of the geometry.
    assert_eq!(kinds(&model), []);
    let profile = model.by_file_id("i7").unwrap();
    assert_eq!(profile.get("ProfileName"), Some(Value::Text("Round")));
    assert_eq!(skipped(profile.get("Position")), "IfcAxis2Placement2D");
    let map = first(&model, "IfcRepresentationMap");
    assert_eq!(skipped(map.get("MappingOrigin")), "IfcAxis2Placement3D");
    let layers = model
        .instances_of("IfcPresentationLayerAssignment")
        .unwrap();
    let items =
        layers.map(|it| skipped(it.get("AssignedItems").unwrap().as_list().unwrap().next()));
    assert_eq!(
        Vec::from_iter(items),
        ["IfcExtrudedAreaSolid", "IfcMappedItem"]
    );
}

#[test]
fn geometry_that_shares_an_id_or_stands_in_the_wrong_place_is_read() {
    let model = alike(&step_text(
        "IFC4",
        "#1=IFCWALL('a',$,'Loses its id',$,$,$,$,$,$);#1=IFCCARTESIANPOINT((0.,0.));\n\
         #2=IFCDIRECTION((0.,1.));#3=IFCDIRECTION((1.,0.));#4=IFCWALL('b',$,$,$,$,#99,$,$,$);\n\
         #5=IFCRELAGGREGATES('c',$,$,$,#2,(#4));",
    ));
    let kept = model.instances().filter(is_geometry);
    assert_eq!(Vec::from_iter(kept.map(|it| it.step_number())), [1, 2]);
    assert_eq!(
        kinds(&model),
        [WarningKind::DuplicateId, WarningKind::DanglingReference]
    );
    let nested =
        r#"<IfcRelAggregates><RelatingObject xsi:type="IfcDirection"/></IfcRelAggregates>"#;
    assert_eq!(alike(&xml_text(nested)).len(), 2);
}

#[test]
fn a_file_of_geometry_alone_is_an_empty_model_but_a_fragment_keeps_its_root() {
    assert!(partial(&xml_text("<IfcCartesianPoint/><Note/>")).is_empty());
    let fragment = partial("<IfcPolyline><Points><IfcCartesianPoint/></Points></IfcPolyline>");
    assert_eq!(fragment.len(), 1);
}

#[test]
fn broken_step_in_geometry_does_not_swallow_the_next_instance() {
    let wall = "\n#2=IFCWALL($,$,$,$,$,$,$,$,$);";
    let options = ReadOptions::new().geometry(false);
    for start in ["((0.,0.))", "((0.,0.)", "((0.,'0.));", "((0.,0.))/*;", ";"] {
        let text = step_text("IFC4", &format!("#1=IFCCARTESIANPOINT{start}{wall}"));
        let error = Model::from_bytes_with(text, &options).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Syntax, "{start}");
    }
    for sound in [
        "IFCSTYLEDITEM($,$,');#3=');",
        "IFCDIRECTION /* ); */ ((1.,0.)) ;",
    ] {
        assert_eq!(
            alike(&step_text("IFC4", &format!("#1={sound}{wall}"))).len(),
            1
        );
    }
}

#[test]
fn a_huge_list_is_passed_over() {
    let points = vec!["(1.5,2.5,3.5)"; 400_000].join(",");
    let data =
        format!("#1=IFCCARTESIANPOINTLIST3D(({points}));#2=IFCPERSON($,$,$,('a','b'),$,$,$,$);");
    let step = step_text("IFC4", &data);
    for text in [write(&Model::from_bytes(&step).unwrap(), Format::Xml), step] {
        let model = partial(&text);
        let names = first(&model, "IfcPerson").get("MiddleNames").unwrap();
        assert_eq!((model.len(), &*names.to_string()), (1, r#"("a", "b")"#));
    }
}

#[test]
fn what_needs_geometry_is_refused() {
    let text = std::fs::read_to_string(CABIN).unwrap();
    let (model, mut whole) = (partial(&text), Model::from_bytes(&text).unwrap());
    let door = first(&model, "IfcDoor");
    let directory = tempfile::tempdir().unwrap();
    let options = WriteOptions::new();
    let errors: [Option<Error>; _] = [
        door.world_placement().err(),
        model.save(directory.path().join("out.ifczip")).err(),
        model.write(Vec::new(), &options).err(),
        model.write_fragment(door, Vec::new(), &options).err(),
        model.extract([door]).err(),
        whole.import(&model, door).err(),
        model.validate_instance(door).err(),
        model.validate_output_xsd().err(),
        #[cfg(feature = "migrate")]
        model.migrate(Release::Ifc4x3, ifcxml::Policy::Lossy).err(),
    ];
    for (at, error) in errors.into_iter().enumerate() {
        let error = error.unwrap_or_else(|| panic!("call {at} was not refused"));
        assert_eq!(error.kind(), ErrorKind::Partial);
        assert_has(error.message(), "was read without geometry");
    }
    assert_eq!(directory.path().read_dir().unwrap().count(), 0);
    assert!(serde_json::to_string(&first(&model, "IfcLocalPlacement")).is_err());
    let context = first(&model, "IfcGeometricRepresentationSubContext");
    assert!(context.inverse("RepresentationsInContext").is_none());

    let changes = [model.diff(&whole), whole.diff(&model), model.diff(&model)].concat();
    assert_eq!(
        Vec::from_iter(changes.iter().map(|it| it.kind)),
        [ChangeKind::NotCompared; 3]
    );
    assert_has(&changes[0].to_string(), "error: cannot compare");
    let validations = [
        model.validate(),
        #[cfg(feature = "normative")]
        model.validate_normative(),
        #[cfg(feature = "ids")]
        model.validate_ids(&ifcxml::Ids::open("testdata/cabin.ids").unwrap()),
    ];
    for validation in validations {
        let kinds = validation.findings().iter().map(|it| it.kind);
        assert_eq!(Vec::from_iter(kinds), [FindingKind::NotEvaluated]);
        assert!(!validation.is_valid());
    }
}
