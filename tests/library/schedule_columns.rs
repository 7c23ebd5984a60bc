//! A schedule's attributes and chosen columns, and tables as workbooks.

use crate::support::assert_has;
use crate::support::editing::*;
use ifcxml::{ErrorKind, Model, NewValue, Table, TableFormat};

/// Without the GlobalIds, if columns are chosen.
fn schedule(model: &Model, query: &str, columns: &[&str]) -> ifcxml::Result<(Vec<String>, String)> {
    let mut csv = Vec::new();
    let warnings = Table::Schedule.write(TableFormat::Csv, &mut csv, |table| {
        if !columns.is_empty() {
            table.choose_columns(columns)?;
        }
        table.add_only("a", model, model.select(&query.parse()?))?;
        Ok(table.take_warnings())
    })?;
    let text = String::from_utf8(csv).unwrap();
    let rest = |line: &str| line.split_once(',').unwrap().1.to_owned();
    Ok((
        text.lines().map(rest).collect(),
        crate::support::printed(&warnings),
    ))
}

#[test]
fn attributes_with_a_text_or_a_number_follow_the_properties() {
    let (lines, _) = schedule(&sample("arch"), "IfcSpace, IfcDoor", &[]).unwrap();
    assert!(
        lines[0].ends_with(
            "storey,Dimensions.Width [m],LongName,OverallHeight [m],OverallWidth [m],Tag"
        )
    );
    assert!(
        lines[1].ends_with("L0,,Meeting room,,,") && lines[2].ends_with("L0,1.01,,2.1,1.01,DR-001")
    );
}

#[test]
fn chosen_columns_come_in_their_order_even_if_nothing_fills_them() {
    let columns = [
        "storey",
        "Qto_DoorBaseQuantities.Width",
        "OverallWidth [m]",
        "LongName",
        "Tag",
        "Tag",
        "Acme.Mass [kg]",
        "Pset_DoorCommon.FireRating",
    ];
    let (lines, warnings) = schedule(&cabin(), "IfcDoor", &columns).unwrap();
    let expected = [
        "storey,Qto_DoorBaseQuantities.Width [mm],OverallWidth [m],LongName,Tag,Acme.Mass [kg],Pset_DoorCommon.FireRating",
        "Ground floor,,0.9,,D-01,,EI30",
    ];
    assert_eq!((lines, &*warnings), (expected.map(String::from).into(), ""));
    assert_eq!(
        schedule(&cabin(), "IfcSlab", &["name", "Tag"]).unwrap().0,
        ["name,Tag"]
    );
}

#[test]
fn a_value_that_does_not_convert_to_the_chosen_unit_keeps_its_own_column() {
    let mut model = cabin();
    let length = NewValue::typed("IfcLengthMeasure", 70.0);
    model
        .set_property(id(&model, 40), "A", "Gap", length)
        .unwrap();
    model
        .set_property(id(&model, 50), "A", "Gap", "small")
        .unwrap();
    let (lines, _) = schedule(&model, "IfcWall", &["A.Gap [m]"]).unwrap();
    assert_eq!(lines, ["A.Gap,A.Gap [m]", ",0.07", "small,"]);
}

#[test]
fn a_predefined_set_is_known_by_its_entity() {
    let column = "IfcDoorPanelProperties.PanelOperation";
    let model = sample("panels");
    assert_eq!(
        schedule(&model, "IfcDoor", &[column]).unwrap().0,
        [column, "SWINGING", "SLIDING"]
    );
    assert_eq!(
        schedule(&model, &format!("IfcDoor, {column}=SLIDING"), &["name"])
            .unwrap()
            .0,
        ["name", "D2"]
    );
}

#[test]
fn a_slip_in_a_column_s_name_is_noticed() {
    for (column, part) in [
        ("LongNme", "perhaps LongName"),
        ("Pset_DoorCommon.*", "name each property"),
        ("OverallWidth [kg]", "not measured in"),
        ("Representation", "refers to other"),
        ("OverallWidth [x]", "unit"),
    ] {
        let error = schedule(&cabin(), "IfcDoor", &[column]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Usage);
        assert_has(error.message(), part);
    }
    let (_, warnings) = schedule(&cabin(), "IfcDoor", &["Pset_DoorCommon.FireRatng"]).unwrap();
    assert_has(&warnings, "perhaps Pset_DoorCommon.FireRating");
    let other = Table::Elements.write(TableFormat::Csv, Vec::new(), |it| {
        it.choose_columns(["Tag"])
    });
    assert_has(other.unwrap_err().message(), "only a schedule");
}

#[cfg(feature = "spreadsheets")]
mod workbooks {
    use super::*;
    use calamine::{Data, Reader, Xlsx};
    use std::io::{Cursor, Read};

    fn workbook(model: &Model, columns: &[&str]) -> ifcxml::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        Table::Schedule.write(TableFormat::Xlsx, &mut bytes, |table| {
            table.choose_columns(columns)?;
            table.add_only("a", model, model.select(&"IfcWall, IfcDoor".parse()?))
        })?;
        Ok(bytes)
    }

    fn column(bytes: &[u8], sheet: &str, at: usize) -> Vec<Data> {
        let range = Xlsx::new(Cursor::new(bytes))
            .unwrap()
            .worksheet_range(sheet)
            .unwrap();
        range.rows().skip(1).map(|it| it[at].clone()).collect()
    }

    #[test]
    fn cells_have_their_types_and_the_sheet_helps_whoever_fills_it() {
        let mut model = cabin();
        model
            .set_property(id(&model, 40), "A", "B", "=1+1")
            .unwrap();
        model.set_property(id(&model, 50), "A", "B", 1.5).unwrap();
        model.set_property(id(&model, 70), "A", "B", "007").unwrap();
        let columns = [
            "A.B",
            "Pset_WallCommon.IsExternal",
            "Pset_WallCommon.Status",
            "OperationType",
        ];
        let bytes = workbook(&model, &columns).unwrap();
        let text = |it: &str| Data::String(it.into());
        assert_eq!(
            column(&bytes, "schedule", 1),
            [text("=1+1"), Data::Float(1.5), text("007")]
        );
        assert_eq!(
            column(&bytes, "schedule", 2),
            [Data::Bool(true), Data::Bool(true), Data::Empty]
        );
        assert!(column(&bytes, "lists", 0).contains(&text("REVOLVING")));

        let mut xml = String::new();
        let mut archive = zip::ZipArchive::new(Cursor::new(&bytes)).unwrap();
        archive
            .by_name("xl/worksheets/sheet1.xml")
            .unwrap()
            .read_to_string(&mut xml)
            .unwrap();
        let parts = [
            "state=\"frozen\"",
            "<autoFilter ref=\"A1:E4\"",
            "customWidth",
            "\"TRUE,FALSE\"",
            "\"NEW,EXISTING,",
            "lists!$A$1:",
        ];
        parts.into_iter().for_each(|part| assert_has(&xml, part));
        assert!(!xml.contains("<f>"));
    }

    #[test]
    fn what_excel_cannot_hold_is_refused() {
        let mut model = cabin();
        model
            .set_attribute(id(&model, 50), "Description", "😀".repeat(16_384))
            .unwrap();
        let error = workbook(&model, &["Description"]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert_has(error.message(), "B3 in the column \"Description\"");
        let names = Vec::from_iter((0..16_384).map(|it| format!("Many.{it}")));
        let wide = Table::Schedule.write(TableFormat::Xlsx, Vec::new(), |it| {
            it.choose_columns(&names)
        });
        assert_has(wide.unwrap_err().message(), "16384 columns");
    }

    #[cfg(feature = "report")]
    #[test]
    fn a_report_has_a_sheet_of_findings_and_a_summary() {
        let model = cabin_with(&[("2100.,900.", "2100.,-900.")], "");
        let mut report = ifcxml::Report::new();
        report.add("=cabin", model.validate());
        let mut bytes = Vec::new();
        report
            .write(ifcxml::ReportFormat::Xlsx, &mut bytes)
            .unwrap();
        assert_eq!(
            column(&bytes, "findings", 0),
            [Data::String("=cabin".into())]
        );
        assert!(matches!(
            column(&bytes, "findings", 8)[..],
            [Data::Float(_)]
        ));
        assert_eq!(column(&bytes, "summary", 2), [Data::Float(1.0)]);
    }
}
