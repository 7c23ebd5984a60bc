//! `clean`.

use crate::support::editing::*;
use crate::support::*;
use ifcxml::{CleanOptions, Format, Model, Release, Warning, WarningKind};
use pretty_assertions::assert_eq;

fn cleaned(mut model: Model, options: CleanOptions) -> (Model, Vec<Warning>) {
    let warnings = model.clean(&options).unwrap();
    assert_sound(&model);
    (model, warnings)
}

#[test]
fn purging_removes_what_nothing_uses_and_nothing_else() {
    let litter =
        "#80=IFCPUMPTYPE('0A00000000000000000080',$,'Unused',$,$,(#81),$,$,$,.CIRCULATOR.);
#81=IFCPROPERTYSET('0A00000000000000000081',$,'Own',$,(#23,#82));
#82=IFCPROPERTYSINGLEVALUE('Spare',$,$,$);
#83=IFCMATERIAL('Brass',$,$);
#84=IFCRELASSOCIATESMATERIAL('0A00000000000000000084',$,$,$,(#80),#83);
#85=IFCPOLYLINE((#6,#86));#86=IFCCARTESIANPOINT((1.,0.,0.));";
    let (model, done) = cleaned(
        sample_with("arch", &[], litter),
        CleanOptions::new().purge(true),
    );
    assert_eq!(data(&model), data(&sample("arch")));
    assert_has(
        &said(&done, WarningKind::Cleaned),
        "1 IfcCartesianPoint, 1 IfcMaterial, 1 IfcPolyline",
    );
    assert_eq!(
        cleaned(cabin(), CleanOptions::new().purge(true))
            .0
            .diff(&cabin()),
        []
    );
}

#[test]
fn a_catalogue_keeps_its_types() {
    let mut catalogue = Model::new(Release::Ifc4);
    catalogue
        .create("IfcPumpType", [("Name", "CP 25")])
        .unwrap();
    assert_eq!(
        cleaned(catalogue, CleanOptions::new().purge(true)).0.len(),
        1
    );
}

const PEOPLE: &str = "
#1=IFCPERSON('user7','Familyword','Givenword',$,$,$,(#8),(#6));#2=IFCORGANIZATION($,'Firmword',$,$,$);
#3=IFCPERSONANDORGANIZATION(#1,#2,$);#4=IFCAPPLICATION(#9,'2','Toolword','Tool');
#5=IFCOWNERHISTORY(#3,#4,$,.NOCHANGE.,$,$,$,7);#6=IFCTELECOMADDRESS($,$,$,('555-Phoneword'),$,$,$,$);
#7=IFCPOSTALADDRESS($,$,$,$,('Streetword 1'),$,'Townword',$,$,$);#8=IFCACTORROLE(.USERDEFINED.,'Roleword',$);
#9=IFCORGANIZATION($,'Vendorword',$,$,$);#10=IFCORGANIZATIONRELATIONSHIP('Dealword',$,#2,(#9));
#11=IFCBUILDING(@,#5,'Hall','drawn by FAMILYWORD',$,$,$,$,.ELEMENT.,$,$,#7);
#12=IFCSITE(@,#5,'Plot',$,$,$,$,$,.ELEMENT.,$,$,$,$,$);#13=IFCRELAGGREGATES(@,#5,$,$,#12,(#11));
#14=IFCPERSON($,'Otherword',$,$,$,$,$,$);
#15=IFCDOCUMENTINFORMATION('D','Plan',$,$,$,$,$,$,#9,(#1,#14),$,$,$,$,$,$,$);";

#[test]
fn anonymising_leaves_no_name_but_where_it_says() {
    let mut model = rooted("IFC2X3", PEOPLE);
    let header = model.header_mut();
    header.name = Some("C:/Users/Pathword/hall.ifc".into());
    header.authors = vec!["Authorword".into()];
    header.description = vec!["ViewDefinition [CoordinationView], Comment [Noteword]".into()];
    let errors = model.validate().findings().len();
    let warnings = model.clean(&CleanOptions::new().anonymize(true)).unwrap();
    assert_eq!(model.validate().findings().len(), errors);
    for format in [Format::Step, Format::Xml, Format::Json] {
        let text = write(&model, format);
        assert_eq!(text.to_lowercase().matches("word").count(), 1, "{text}");
        assert_has(&text, "ViewDefinition [CoordinationView]");
    }
    assert_eq!(count(&model, "IfcAddress"), 0);
    let remains = said(&warnings, WarningKind::NameRemains);
    assert_has(
        &remains,
        r#""Familyword" is in Description of IfcBuilding #11"#,
    );
    assert_has(&said(&warnings, WarningKind::Cleaned), "property values");
}

#[test]
fn faulty_global_ids_are_mended_alike_on_every_run() {
    let faulty = || {
        let more = "#30=IFCWALL('bad',$,'W3',$,$,$,$,$,$);#31=IFCWALL($,$,'W4',$,$,$,$,$,$);
#32=IFCWALL('3b7266e8-127d-4e31-a10d-59cd1eb671a7',$,'W5',$,$,$,$,$,$);#33=IFCWALL('bad',$,'W3',$,$,$,$,$,$);";
        sample_with("dup", &[], more)
    };
    let options = CleanOptions::new().global_ids(true);
    let (model, done) = cleaned(faulty(), options);
    assert_eq!(data(&model), data(&cleaned(faulty(), options).0));
    let global_id = |name| named(&model, name).global_id().unwrap();
    assert_eq!(
        (global_id("W1"), global_id("W5")),
        ("0D00000000000000000020", "0xScRe4drECQ4DMSqUjd6d")
    );
    assert_eq!(done[0].count(), 5);
    assert_eq!(data(&cleaned(model.clone(), options).0), data(&model));
}
