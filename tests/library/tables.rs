use crate::support::tables::*;
use crate::support::*;
use ifcxml::{Model, Table, TableFormat};
use pretty_assertions::assert_eq;

/// A wall whose one set has the properties numbered 10 to `last`.
fn wall_with(last: usize, properties: &str) -> Model {
    let members = (10..=last)
        .map(|number| format!("#{number}"))
        .collect::<Vec<_>>()
        .join(",");
    step(&format!(
        "#1=IFCWALL('0000000000000000000001',$,$,$,$,$,$,$,$);
        #2=IFCRELDEFINESBYPROPERTIES('0000000000000000000002',$,$,$,(#1),#3);
        #3=IFCPROPERTYSET('0000000000000000000003',$,'Set',$,({members}));{properties}"
    ))
}

#[test]
fn elements_have_their_type_place_and_materials() {
    let found = rows(
        Table::Elements,
        &Model::open(PLANT_ROOM).unwrap(),
        "file entity name predefined_type type container storey materials",
    );
    assert!(
        found.contains(
            &r#"model|IfcEngine|Genset engine|INTERNALCOMBUSTION|Gas engine 6L|B.01|Basement|["Cast iron"]"#
                .into()
        ),
        "{found:#?}"
    );
    assert!(!found.iter().any(|row| row.contains("IfcEngineType")));
}

#[test]
fn the_occurrence_overrides_its_type() {
    let mut found = rows(
        Table::Properties,
        &Model::open(PLANT_ROOM).unwrap(),
        "name property value value_type number unit source",
    );
    found.retain(|row| row.starts_with("Pump motor"));
    assert_eq!(
        found,
        [
            "Pump motor|MaximumPowerOutput|5500|IfcPowerMeasure|5500.0|W|occurrence",
            "Pump motor|FrameSize|132S|IfcLabel|||type",
            "Pump motor|IsGuarded|true|IfcBoolean|||occurrence",
            "Pump motor|GrossWeight|48.5|IfcMassMeasure|48.5|kg|occurrence",
        ]
    );
}

#[test]
fn every_kind_of_property_appears() {
    let model = wall_with(
        15,
        "#10=IFCPROPERTYENUMERATEDVALUE('E',$,(IFCLABEL('a'),IFCLABEL('b')),$);
        #11=IFCPROPERTYLISTVALUE('L',$,(IFCINTEGER(1),IFCINTEGER(2)),$);
        #12=IFCPROPERTYBOUNDEDVALUE('B',$,IFCREAL(9.5),IFCREAL(0.5),$,$);
        #13=IFCPROPERTYTABLEVALUE('T',$,(IFCINTEGER(1)),(IFCLABEL('one')),$,$,$,$);
        #14=IFCCOMPLEXPROPERTY('C',$,'use',(#20));
        #15=IFCPROPERTYSINGLEVALUE('Empty',$,$,$);
        #20=IFCPROPERTYSINGLEVALUE('Inner',$,IFCLENGTHMEASURE(2.5),#21);
        #21=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);",
    );
    assert_eq!(
        rows(Table::Properties, &model, "property kind value unit"),
        [
            r#"E|enumerated|["a","b"]|"#,
            "L|list|[1,2]|",
            r#"B|bounded|{"lower":0.5,"set_point":null,"upper":9.5}|"#,
            r#"T|table|{"defined":["one"],"defining":[1]}|"#,
            "C.Inner|single|2.5|mm",
            "Empty|single||",
        ]
    );
}

#[test]
fn a_relationship_has_a_row_for_each_edge() {
    let found = rows(
        Table::Relations,
        &Model::open(PLANT_ROOM).unwrap(),
        "entity relating_id related_id",
    );
    let contained = found
        .iter()
        .filter_map(|row| row.strip_prefix("IfcRelContainedInSpatialStructure|"));
    assert_eq!(
        contained.collect::<Vec<_>>(),
        ["i5|i10", "i5|i12", "i5|i13", "i5|i14"]
    );
}

#[test]
fn in_csv_a_formula_stays_text_and_a_negative_number_stays_a_number() {
    let model = wall_with(
        12,
        "#10=IFCPROPERTYSINGLEVALUE('A',$,IFCLABEL('=1+1'),$);
        #11=IFCPROPERTYSINGLEVALUE('@B',$,IFCLABEL('-2+3'),$);
        #12=IFCPROPERTYSINGLEVALUE('C',$,IFCREAL(-2.5),$);",
    );
    let text = String::from_utf8(export(Table::Properties, TableFormat::Csv, &model)).unwrap();
    [
        ",A,single,'=1+1,",
        ",'@B,single,'-2+3,",
        ",C,single,-2.5,IfcReal,-2.5,",
    ]
    .iter()
    .for_each(|part| assert_has(&text, part));
    assert_eq!(rows(Table::Properties, &model, "value")[0], "=1+1");
}

#[test]
fn the_columns_are_the_documented_ones() {
    let manual = include_str!("../../docs/pipelines.md");
    for table in [
        Table::Elements,
        Table::Properties,
        Table::Relations,
        Table::Materials,
        Table::Connections,
    ] {
        let header = String::from_utf8(export(table, TableFormat::Csv, &step(""))).unwrap();
        header
            .trim()
            .split(',')
            .for_each(|column| assert!(manual.contains(&format!("`{column}`")), "{column}"));
    }
}

#[cfg(feature = "parquet")]
#[test]
fn parquet_holds_the_same_rows() {
    use parquet::file::reader::{FileReader, SerializedFileReader};
    let model = Model::open(PLANT_ROOM).unwrap();
    let reader = SerializedFileReader::new(bytes::Bytes::from(export(
        Table::Properties,
        TableFormat::Parquet,
        &model,
    )))
    .unwrap();
    let read: Vec<_> = reader
        .get_row_iter(None)
        .unwrap()
        .map(|row| row.unwrap().to_string())
        .collect();
    assert_eq!(read.len(), rows(Table::Properties, &model, "id").len());
    assert!(
        read.iter()
            .any(|row| row
                .contains(r#"value: "48.5", value_type: "IfcMassMeasure", number: 48.5, unit: "kg", source: "occurrence", si_number: 48.5"#))
    );
}

#[test]
fn a_name_that_is_used_twice_keeps_each_of_its_values() {
    let property =
        |number, value| format!("#{number}=IFCPROPERTYSINGLEVALUE('A',$,IFCINTEGER({value}),$);");
    let model = wall_with(
        12,
        &[property(10, 1), property(11, 2), property(12, 2)].concat(),
    );
    assert_eq!(
        rows(Table::Properties, &model, "property value"),
        ["A|1", "A|2", "A|2"]
    );
}
