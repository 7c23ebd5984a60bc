//! `Model::apply`: a sheet's cells as attributes and properties.

use crate::support::editing::*;
use crate::support::{assert_has, data};
use ifcxml::{
    Applied, ApplyOptions, ErrorKind, Model, NewValue, PropertyValue, Sheet, SheetCell, Table,
    TableFormat,
};
use pretty_assertions::assert_eq;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

const WEST: &str = "11sAZiNmzntP8K1HhEwzPM";
const SOUTH: &str = "10b0XTMY8VDDRXr3QvTR6R";
const DOOR: &str = "2jDpBcQ$LiPxVPW2maoSa1";

fn csv(text: &str) -> Sheet {
    Sheet::from_bytes(with_ids(text)).unwrap()
}

fn with_ids(text: &str) -> String {
    text.replace("WEST", WEST)
        .replace("SOUTH", SOUTH)
        .replace("@DOOR", DOOR)
}

fn lossy(model: &mut Model, sheet: &Sheet) -> Applied {
    model
        .apply_with(sheet, &ApplyOptions::new().lossy(true))
        .unwrap()
}

fn refusals(applied: &Applied) -> String {
    Vec::from_iter(applied.refusals.iter().map(ToString::to_string)).join("\n")
}

fn changes(applied: &Applied) -> Vec<String> {
    let new = |it: &ifcxml::CellChange| format!("{} {}", it.cell, it.new.as_deref().unwrap_or("-"));
    applied.changes.iter().map(new).collect()
}

/// From the cabin. The sets and relationships that carry the values differ too.
fn differences_in_elements(model: &Model) -> usize {
    let lines = Vec::from_iter(cabin().diff(model).iter().map(ToString::to_string));
    lines
        .iter()
        .filter(|it| it.starts_with("changed IfcWall") || it.starts_with("changed IfcDoor"))
        .count()
}

/// With its entity, its type, and its unit if it has one.
fn stored(model: &Model, global_id: &str, name: &str) -> String {
    let (set, name) = name.split_once('.').unwrap();
    let property = model
        .by_global_id(global_id)
        .unwrap()
        .property(set, name)
        .unwrap();
    let value = match property.value() {
        PropertyValue::Single(ifcxml::Value::Typed(it)) => {
            format!("{} {}", it.type_name(), it.value())
        }
        other => format!("{} {other}", property.instance().entity()),
    };
    let unit = property.unit().unwrap().map(|it| format!(" {it}"));
    value + &unit.unwrap_or_default()
}

/// The cabin with one of most things that a cell can hold.
fn varied() -> Model {
    let mut model = cabin_with(
        &[],
        "#200=IFCPROPERTYSINGLEVALUE('LoadBearing',$,IFCBOOLEAN(.F.),$);#201=IFCPROPERTYSET(@,$,'Pset_WallCommon',$,(#200));
        #202=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#40),#201);#203=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
        #204=IFCPROPERTYSINGLEVALUE('Gap','Measured',IFCLENGTHMEASURE(0.1),#203);
        #205=IFCPROPERTYBOUNDEDVALUE('Range',$,IFCREAL(2.),IFCREAL(1.),$,$);#206=IFCPROPERTYSINGLEVALUE('Unset',$,$,$);
        #207=IFCPROPERTYTABLEVALUE('Table',$,(IFCREAL(1.)),(IFCREAL(2.)),$,$,$,$);
        #208=IFCCOMPLEXPROPERTY('Outer',$,'Use',(#209));#209=IFCPROPERTYSINGLEVALUE('Inner',$,IFCINTEGER(1),$);
        #210=IFCPROPERTYSET(@,$,'A.1',$,(#204,#205,#206,#207,#208));#211=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#40),#210);
        #212=IFCQUANTITYAREA('Area',$,$,9.6,$);#213=IFCELEMENTQUANTITY(@,$,'Base',$,$,(#212));
        #214=IFCRELDEFINESBYPROPERTIES(@,$,$,$,(#40),#213);",
    );
    let [west, south] = [40, 50].map(|it| id(&model, it));
    let texts = [
        "001",
        "=1+1",
        "'=1",
        " padded ",
        "",
        " ",
        "a\r\nb",
        "_x000D_\u{1}",
        "Tür",
        "#N/A",
        "1.10",
        "true",
    ];
    for (at, text) in texts.into_iter().enumerate() {
        model
            .set_property(west, "T", &format!("P{at} [x]"), text)
            .unwrap();
    }
    let values = [
        ("Gap", NewValue::typed("IfcLengthMeasure", 1.0 / 3.0)),
        ("Big", 9_007_199_254_740_993_i64.into()),
        ("List", [1.5, 2.5].into()),
        ("Day", NewValue::typed("IfcDate", "2026-01-02")),
        ("Maybe", NewValue::Unknown),
    ];
    for (name, value) in values {
        model.set_property(south, "A.1", name, value).unwrap();
    }
    model
}

#[test]
fn a_schedule_as_it_was_exported_changes_nothing() {
    for mut model in [
        varied(),
        sample("panels"),
        sample("dup"),
        Model::open("testdata/plant-room.ifcxml").unwrap(),
    ] {
        for format in [TableFormat::Csv, TableFormat::Xlsx] {
            let mut bytes = Vec::new();
            let fill = |table: &mut ifcxml::TableWriter<'_>| {
                table.include_types();
                table.add("elsewhere.ifc", &model)
            };
            Table::Schedule.write(format, &mut bytes, fill).unwrap();
            let applied = lossy(&mut model, &Sheet::from_bytes(bytes).unwrap());
            assert_eq!(
                (changes(&applied), refusals(&applied), applied.notes),
                (vec![], String::new(), vec![])
            );
        }
    }
}

#[test]
fn a_cell_changes_its_object_alone_and_an_emptied_one_removes() {
    let mut model = cabin();
    let sheet = csv("global_id,name,Tag,Pset_WallCommon.IsExternal,Pset_DoorCommon.FireRating,Qto_WallBaseQuantities.Length [mm]
WEST,North wall,,no,,
SOUTH,South wall,,TRUE,,
@DOOR,Front door,,,60,");
    let applied = model.apply(&sheet).unwrap();
    assert_eq!(
        changes(&applied),
        ["B2 North wall", "D2 false", "F2 -", "C4 -", "E4 60"]
    );
    assert_eq!(
        applied.changes[4].to_string(),
        format!("E4: \"Front door\" {DOOR}: Pset_DoorCommon.FireRating: \"EI30\" -> \"60\"")
    );
    assert_eq!(
        stored(&model, SOUTH, "Pset_WallCommon.IsExternal"),
        "IfcBoolean true"
    );
    assert_eq!(
        stored(
            &model,
            "04XJ8Ul3kXX$pld2_4McjW",
            "Pset_DoorCommon.FireRating"
        ),
        "IfcLabel \"EI30\""
    );
    assert_eq!(differences_in_elements(&model), 5);
    assert_sound(&model);
    assert_eq!(changes(&model.apply(&sheet).unwrap()), [""; 0]);
}

#[test]
fn a_cell_gets_the_type_and_the_unit_of_its_property() {
    let text = |it: &str| SheetCell::Text(it.into());
    let cases = [
        (
            "Pset_WallCommon.FireRating",
            SheetCell::Number(60.0),
            "IfcLabel \"60\"",
        ),
        (
            "Pset_WallCommon.Combustible",
            text(" Yes"),
            "IfcBoolean true",
        ),
        (
            "Pset_WallCommon.Status",
            text("existing"),
            "IfcPropertyEnumeratedValue \"EXISTING\"",
        ),
        (
            "Pset_Warranty.WarrantyStartDate",
            SheetCell::Date("2026-01-02T00:00:00".into()),
            "IfcDate \"2026-01-02\"",
        ),
        (
            "Pset_Warranty.WarrantyStartDate",
            text("13/01/2026"),
            "IfcDate \"2026-01-13\"",
        ),
        (
            "Qto_WallBaseQuantities.Width [m]",
            SheetCell::Number(0.07),
            "IfcQuantityLength 70 mm",
        ),
        (
            "Qto_WallBaseQuantities.Width",
            text("2 in"),
            "IfcQuantityLength 50.8 mm",
        ),
        // The model has no unit of mass.
        (
            "Qto_WallBaseQuantities.NetWeight [t]",
            text("1,5"),
            "IfcQuantityWeight 1500 kg",
        ),
        // As the other wall has it.
        ("Base.Area [m2]", text("3"), "IfcQuantityArea 3 m2"),
        // Nothing is known of these.
        ("Acme.Depth [cm]", text("3"), "IfcLengthMeasure 30 mm"),
        ("Acme.Share [%]", text("30"), "IfcRatioMeasure 0.3"),
        ("Acme.Code", text("007"), "IfcLabel \"007\""),
        ("Acme.Code", text("'=A1"), "IfcLabel \"=A1\""),
        ("Acme.Count", SheetCell::Number(7.0), "IfcReal 7"),
        ("Acme.Done", SheetCell::Boolean(true), "IfcBoolean true"),
    ];
    for (heading, cell, expected) in cases {
        let mut model = varied();
        let sheet = Sheet::from_rows(["global_id", heading], [[text(SOUTH), cell]]).unwrap();
        model.apply(&sheet).unwrap();
        assert_eq!(
            stored(&model, SOUTH, heading.split(" [").next().unwrap()),
            expected
        );
    }
}

#[test]
fn a_new_property_is_made_like_another_object_s() {
    let mut model = varied();
    let sheet = csv(
        "global_id;A.1.Gap [mm];A.1.Outer.Inner;A.1.List;A.1.Range\n@DOOR;250;5;[3,4];{\"lower\":0,\"upper\":9}",
    );
    model.apply(&sheet).unwrap();
    let door = model.by_global_id(DOOR).unwrap();
    let own = ["Gap", "Outer.Inner", "List", "Range"].map(|it| door.property("A.1", it).unwrap());
    let shown = Vec::from_iter(own.iter().map(ToString::to_string));
    assert_eq!(
        shown,
        [
            "A.1.Gap = 0.25",
            "A.1.Outer.Inner = 5",
            "A.1.List = 3, 4",
            "A.1.Range = 0 to 9"
        ]
    );
    assert_eq!(own[0].si_value().unwrap(), Some(0.25));
    assert!(own[0].instance().get("Description").unwrap().is_unset());
    assert_eq!(own[1].instance().name(), Some("Inner"));
}

#[test]
fn each_refusal_names_its_cell_and_its_cause() {
    let cases = [
        (
            "OverallWidth [mm]\n@DOOR,n/a",
            "B2 (OverallWidth [mm]): \"n/a\" is no number",
        ),
        ("OverallWidth\n@DOOR,-1", "greater than 0"),
        (
            "OverallWidth [kg]\n@DOOR,900",
            "\"kg\" cannot be converted to \"mm\"",
        ),
        ("OverallWidth\n@DOOR,\"1,234\"", "may be 1.234 or 1234"),
        ("OverallWidth\n@DOOR,0,9", "C2 (): the row has more cells"),
        (
            "OverallWidth\nWEST,1\n@DOOR,900",
            "an IfcWall has no OverallWidth",
        ),
        ("Tag\n@DOOR", "the row ends before"),
        ("Tag\n@DOOR,#REF!", "the error #REF!"),
        ("Tag\n@DOOR,a\n\n@DOOR,b", "B4 (Tag): it disagrees with B2"),
        (
            "Tag\r\n\r\n@DOOR,a\r\n@DOOR,D-01",
            "B4 (Tag): it disagrees with B3",
        ),
        (
            "Tag\nx,a",
            "A2 (global_id): no object has the GlobalId \"x\"",
        ),
        (
            "Tag\n@DOOR,D-01\n,a",
            "A3 (global_id): the row has values, but no GlobalId",
        ),
        (
            "storey\n@DOOR,Roof",
            "the model has \"Ground floor\", and this column cannot be set",
        ),
        ("PredefinedType\nWEST,round", "one of MOVABLE"),
        (
            "PredefinedType\nWEST,userdefined",
            "would break IfcWall.CorrectPredefinedType",
        ),
        ("PredefinedType\n@DOOR,GATE", "set it in the type's row"),
        ("T.P8 [x]\nWEST,TÃ¼r 2", "write \"Tür 2\""),
        ("ObjectPlacement\nWEST,", "a list or a reference"),
        (
            "Pset_DoorCommon.FireRating\n@DOOR,",
            "comes from IfcDoorType",
        ),
        (
            "Pset_DoorCommon.FireRatng\n@DOOR,60",
            "perhaps Pset_DoorCommon.FireRating",
        ),
        ("Pset_DoorCommon.IsExternal\n@DOOR,maybe", "TRUE or FALSE"),
        ("Pset_DoorCommon.Status\n@DOOR,old", "one of \"NEW\""),
        (
            "Pset_Warranty.WarrantyStartDate\n@DOOR,02/01/2026",
            "may be 2026-01-02 or 2026-02-01",
        ),
        (
            "Pset_WallCommon.LoadBearing\nWEST,true",
            "2 properties of this name",
        ),
        ("A.1.Gap [m]\nWEST,n/a", "is no number"),
        ("A.1.Outer.Inner\nWEST,1.5", "a whole number"),
        ("A.1.Table\nWEST,1", "it is a table"),
        ("A.1.Range\nWEST,1", "it is a range"),
        (
            "IfcDoorPanelProperties.PanelDepth\n@DOOR,40",
            "predefined set",
        ),
    ];
    let mut model = varied();
    let before = data(&model);
    for (text, part) in cases {
        let sheet = csv(&format!("global_id,{text}"));
        assert_eq!(
            model.apply(&sheet).unwrap_err().kind(),
            ErrorKind::WouldLoseData,
            "{text}"
        );
        assert_has(&refusals(&lossy(&mut model, &sheet)), part);
        assert_eq!(data(&model), before, "{text}");
    }
}

#[test]
fn it_is_all_or_nothing_unless_it_is_lossy() {
    let mut model = cabin();
    let sheet = csv(
        "global_id,Tag,Pset_WallCommon.Status,PredefinedType,ObjectType\nWEST,W1,old,USERDEFINED,Log\nSOUTH,W2,new,SOLIDWALL,",
    );
    assert!(model.apply(&sheet).is_err());
    let dry = model
        .apply_with(&sheet, &ApplyOptions::new().dry_run(true))
        .unwrap();
    assert_eq!(data(&model), data(&cabin()));
    let applied = lossy(&mut model, &sheet);
    assert_eq!(
        changes(&applied),
        ["B2 W1", "D2 USERDEFINED", "E2 Log", "B3 W2", "C3 new"]
    );
    assert_eq!(
        (&dry.changes, &dry.refusals),
        (&applied.changes, &applied.refusals)
    );
    assert_eq!(differences_in_elements(&model), 5);
    assert_sound(&model);
}

#[test]
fn an_empty_cell_in_another_unit_s_column_removes_nothing() {
    let mut model = varied();
    assert_eq!(
        changes(
            &model
                .apply(&csv("global_id,A.1.Gap [mm]\nWEST,\nSOUTH,"))
                .unwrap()
        ),
        ["B3 -"]
    );
    assert_eq!(
        changes(
            &model
                .apply(&csv("global_id,A.1.Gap [cm]\nWEST,10"))
                .unwrap()
        ),
        [""; 0]
    );
    assert_eq!(
        changes(&model.apply(&csv("global_id,A.1.Gap [cm]\nWEST,")).unwrap()),
        ["B2 -"]
    );
}

#[test]
fn csv_is_taken_as_people_save_it() {
    let plain = with_ids("global_id,name,OverallWidth [m]\n@DOOR,Haustür,1.25\n");
    let german = with_ids(
        "sep=;\r\nTürliste, Stand Mai;;\r\n\r\nNo.;OVERALLWIDTH [M];GlobalId;Name\r\n;;;\r\n1;1,250; @DOOR ;Haustür\r\n0,5;;;\r\n",
    );
    let utf16 = |text: &str| {
        Vec::from_iter(
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes),
        )
    };
    let forms = [
        format!("\u{feff}{plain}").into_bytes(),
        utf16(&plain.replace(',', "\t")),
        plain.replace('\n', "\r").into_bytes(),
        encoding_rs::WINDOWS_1252.encode(&german).0.into_owned(),
    ];
    for bytes in forms {
        let mut model = cabin();
        model.apply(&Sheet::from_bytes(bytes).unwrap()).unwrap();
        let door = model.by_global_id(DOOR).unwrap();
        assert_eq!(
            (door.name(), door.si_value("OverallWidth").unwrap()),
            (Some("Haustür"), Some(1.25))
        );
    }
    let unsure = lossy(&mut cabin(), &csv("global_id;OverallWidth\n@DOOR;1.250"));
    assert_has(&refusals(&unsure), "may be 1.25 or 1250");
    for (text, part) in [
        ("Tag,name\na,b", "headed global_id"),
        ("global_id,Tag\nx,\"a\ny,b", "row 2 is never closed"),
    ] {
        assert_has(Sheet::from_bytes(text).unwrap_err().message(), part);
    }
}

#[test]
fn what_a_spreadsheet_respells_is_left_and_told_of() {
    let mut model = varied();
    let sheet = csv("global_id,T.P0 [x],T.P8 [x],T.P10 [x],T.P11 [x]\nWEST,1,TÃ¼r,1.1,TRUE\n");
    let applied = model.apply(&sheet).unwrap();
    assert_eq!(changes(&applied), [""; 0]);
    assert_has(
        &applied.notes[0],
        "4 cells changed nothing: B2 has \"1\" for \"001\"",
    );
    let shown =
        csv("global_id,A.1.Gap [mm],A.1.Day,A.1.Maybe\nSOUTH,0.333333333,2.1.2026,UNKNOWN\n");
    assert_eq!(changes(&model.apply(&shown).unwrap()), [""; 0]);
    let edited = csv("global_id,T.P0 [x],A.1.Gap [mm]\nWEST,0001,\nSOUTH,,0.333");
    assert_eq!(
        changes(&model.apply(&edited).unwrap()),
        ["B2 0001", "C3 0.333 mm"]
    );
    // Text in a workbook or a frame is as it was typed.
    let typed = Sheet::from_rows(
        ["global_id", "T.P0 [x]"],
        [[WEST, "1"].map(|it| SheetCell::Text(it.into()))],
    );
    assert_eq!(changes(&model.apply(&typed.unwrap()).unwrap()), ["B2 1"]);
}

#[test]
fn a_wrongly_guessed_encoding_does_not_garble_the_model() {
    let mut model = cabin();
    model.set_attribute(id(&model, 70), "Name", "Tür").unwrap();
    let text = with_ids("global_id,name\n@DOOR,Tür");
    let bytes = encoding_rs::MACINTOSH.encode(&text).0;
    let applied = lossy(&mut model, &Sheet::from_bytes(bytes).unwrap());
    assert_has(&refusals(&applied), "--sheet-encoding macintosh");
}

#[test]
fn objects_that_share_a_global_id_need_the_id_column() {
    let mut model = cabin_with(&[(SOUTH, WEST)], "");
    assert_has(
        &refusals(&lossy(&mut model, &csv("global_id,Tag\nWEST,a"))),
        "2 objects have",
    );
    let applied = model.apply(&csv("id,global_id,Tag\ni50,WEST,a")).unwrap();
    assert_eq!(applied.changes[0].object, id(&model, 50));
}

#[test]
fn a_workbook_s_dates_formulas_merged_cells_and_sheets_are_understood()
-> Result<(), rust_xlsxwriter::XlsxError> {
    let mut book = Workbook::new();
    book.add_worksheet()
        .set_name("Read me")?
        .write(0, 0, "Fill in the walls")?;
    let walls = book.add_worksheet().set_name("Walls")?;
    walls.write_row(
        2,
        1,
        [
            "global_id",
            "Tag",
            "Pset_Warranty.WarrantyStartDate",
            "Description",
        ],
    )?;
    walls
        .write_column(3, 1, [WEST, SOUTH])?
        .merge_range(3, 2, 4, 2, "W", &Format::new())?;
    walls.write_with_format(
        3,
        3,
        ExcelDateTime::from_ymd(2026, 1, 2)?,
        &Format::new().set_num_format("dd/mm/yy"),
    )?;
    walls
        .write_formula(3, 4, "=1/0")?
        .set_formula_result(3, 4, "#DIV/0!");
    walls
        .write_formula(4, 4, "=\"a\"&\"b\"")?
        .set_formula_result(4, 4, "ab");
    let doors = book.add_worksheet().set_name("Doors")?;
    doors
        .write_row(0, 0, ["global_id", "Tag"])?
        .write(1, 0, DOOR)?
        .write(1, 1, 12)?
        .write(1_048_575, 16_383, "far")?;
    let applied = lossy(
        &mut cabin(),
        &Sheet::from_bytes(book.save_to_buffer()?).unwrap(),
    );
    assert_eq!(
        changes(&applied),
        [
            "Walls!C4 W",
            "Walls!D4 2026-01-02",
            "Walls!C5 W",
            "Walls!E5 ab",
            "Doors!B2 12"
        ]
    );
    assert_eq!(
        refusals(&applied),
        "Walls!E4 (Description): the cell is the error #DIV/0!"
    );
    assert_has(&applied.notes.concat(), "\"Read me\" was passed over");
    Ok(())
}

#[test]
fn a_workbook_has_the_size_limit_of_an_ifczip() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().write(0, 0, "global_id").unwrap();
    sheet
        .write_column(1, 0, vec!["x".repeat(32_000); 600])
        .unwrap();
    let error = Sheet::from_bytes(book.save_to_buffer().unwrap()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    assert_has(error.message(), "--max-zip-ratio");
}

#[test]
fn a_code_that_became_a_date_and_a_garbled_heading_change_nothing() {
    let respelt = [
        ("1-2", "02-Jan"),
        ("1.10", "01. Okt"),
        ("3-1", "3/1/2026"),
        ("(12)", "-12"),
        ("true", "WAHR"),
        ("Стена я", "Ð¡Ñ‚ÐµÐ½Ð° Ñ\u{f18f}"),
    ];
    let edited = [
        ("1-2", "1-3"),
        ("1.10", "Okt 2"),
        ("1.01", "Room 1.01"),
        ("1-2", "1-2-3"),
    ];
    for (cases, count) in [(&respelt[..], 0), (&edited, 1)] {
        for (old, cell) in cases {
            let mut model = cabin();
            model
                .set_property(id(&model, 70), "Données", "Numéro", *old)
                .unwrap();
            for heading in ["DonnÃ©es.NumÃ©ro", "Donn?es.Num?ro"] {
                let sheet = csv(&format!("global_id,{heading}\n@DOOR,{cell}"));
                let applied = model.clone().apply(&sheet).unwrap();
                assert_eq!(
                    (applied.changes.len(), applied.notes.len()),
                    (count, 1 - count),
                    "{cell}"
                );
                assert!(
                    applied
                        .changes
                        .iter()
                        .all(|it| it.column == "Données.Numéro")
                );
            }
        }
    }
}

#[test]
fn a_number_is_what_its_format_shows() -> Result<(), rust_xlsxwriter::XlsxError> {
    let cells = [
        ("Pset_DoorCommon.GlazingAreaFraction [%]", 0.25, "0%"),
        ("Acme.Done [%]", 25.0, "0\"%\""),
        ("Acme.Share", 0.125, "0.0%"),
        ("Description", 0.3, "0%"),
        ("Tag", 7.0, "000"),
        ("ObjectType", 1.234e18, "General"),
    ];
    let mut book = Workbook::new();
    let sheet = book
        .add_worksheet()
        .write_column(0, 0, ["global_id", DOOR])?;
    for (at, (heading, number, format)) in (1..).zip(cells) {
        sheet.write(0, at, heading)?.write_with_format(
            1,
            at,
            number,
            &Format::new().set_num_format(format),
        )?;
    }
    book.add_worksheet()
        .set_hidden(true)
        .write(0, 0, "global_id")?;
    let applied = lossy(
        &mut cabin(),
        &Sheet::from_bytes(book.save_to_buffer()?).unwrap(),
    );
    assert_eq!(
        changes(&applied),
        ["B2 0.25", "C2 0.25", "D2 0.125", "E2 30%", "F2 007"]
    );
    assert_has(&refusals(&applied), "only 15 digits");
    assert_has(&applied.notes.concat(), "as it is hidden");
    Ok(())
}

#[test]
fn what_is_passed_over_or_not_standard_gets_a_note() {
    let sheet = csv("global_id,,OverallWidth (m),Pset_DoorCommon.Colour\n@DOOR,x,1,red");
    let notes = cabin().apply(&sheet).unwrap().notes.join("\n");
    for part in [
        "B2 was passed over",
        "square brackets",
        "D1: the standard has no",
    ] {
        assert_has(&notes, part);
    }
}

#[test]
fn several_new_members_of_a_shared_set_reach_one_object() {
    let headings = [
        "AcousticRating",
        "Combustible",
        "FireRating",
        "Status",
        "SurfaceSpreadOfFlame",
    ];
    let headings = headings.map(|it| format!("Pset_WallCommon.{it}")).join(",");
    for (cells, refused) in [
        ("a,yes,60,new,b", 0),
        ("a,yes,60,old,b", 1),
        (",,,old,b", 1),
    ] {
        let mut model = cabin();
        let applied = lossy(
            &mut model,
            &csv(&format!("global_id,{headings}\nWEST,{cells}")),
        );
        assert_eq!(applied.refusals.len(), refused);
        let gained = |number| {
            let [now, before] = [&model, &cabin()].map(|it| properties(it, id(it, number)).len());
            now - before
        };
        assert_eq!(
            (gained(40), gained(50)),
            (
                cells.split(',').filter(|it| !it.is_empty()).count() - refused,
                0
            )
        );
        assert_eq!(
            stored(&model, WEST, "Pset_WallCommon.SurfaceSpreadOfFlame"),
            "IfcLabel \"b\""
        );
        assert_sound(&model);
    }
}
