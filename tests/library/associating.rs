//! Material constituents and classifications.

use crate::support::editing::*;
use crate::support::*;
use ifcxml::{ErrorKind, Id, Model};
use pretty_assertions::assert_eq;

fn materials_of(model: &Model, object: Id) -> Vec<&str> {
    let materials = model.instance(object).unwrap().materials();
    let mut names = Vec::from_iter(materials.iter().filter_map(|it| it.name()));
    names.sort_unstable();
    names
}

fn constituent<'m>(model: &'m Model, object: Id, name: &str) -> Option<&'m str> {
    model.instance(object)?.constituent(name)?.name()
}

#[test]
fn a_constituent_is_set_on_one_object_which_keeps_the_others_of_its_type() {
    for release in RELEASES {
        let mut model = Model::new(release);
        let mut make = |entity, name| model.create(entity, [("Name", name)]).unwrap();
        let [iron, steel, brass] = ["Iron", "Steel", "Brass"].map(|it| make("IfcMaterial", it));
        let [one, two] = ["One", "Two"].map(|it| make("IfcFlowMovingDevice", it));
        let kind = make("IfcPumpType", "Kind");
        model.assign_type(kind, [one, two]).unwrap();
        model.set_constituent(kind, "Casing", iron).unwrap();
        model.set_constituent(kind, "Impeller", brass).unwrap();

        model.set_constituent(one, "Casing", steel).unwrap();
        assert_eq!(materials_of(&model, one), ["Brass", "Steel"]);
        assert_eq!(constituent(&model, one, "Casing"), Some("Steel"));
        assert_eq!(constituent(&model, two, "Casing"), Some("Iron"));
        assert_eq!(constituent(&model, two, "Seal"), None);
        assert_sound(&model);

        // Setting it again adds nothing, and the material that it replaces stays for later use.
        let size = model.len();
        model.set_constituent(one, "Casing", brass).unwrap();
        assert_eq!(
            (model.len(), materials_of(&model, one)),
            (size, vec!["Brass"])
        );
        model.set_constituent(one, "Impeller", steel).unwrap();
        assert_eq!(materials_of(&model, kind), ["Brass", "Iron"]);
        assert_sound(&model);
    }
}

#[test]
fn what_an_object_shared_or_had_as_a_plain_material_is_not_lost() {
    let mut model = rooted(
        "IFC4",
        "#1=IFCPUMP(@,$,$,$,$,$,$,$,$);#2=IFCPUMP(@,$,$,$,$,$,$,$,$);#3=IFCPUMP(@,$,$,$,$,$,$,$,$);
        #4=IFCPUMP(@,$,$,$,$,$,$,$,$);#10=IFCMATERIAL('Iron',$,$);#11=IFCMATERIAL('Steel',$,$);
        #12=IFCMATERIALCONSTITUENT('Seal',$,#10,0.1,$);#13=IFCMATERIALCONSTITUENTSET('Kit',$,(#12));
        #14=IFCPROPERTYSINGLEVALUE('Age',$,IFCINTEGER(3),$);#15=IFCMATERIALPROPERTIES('Own',$,(#14),#12);
        #20=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#1,#2),#13);#21=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#3),#10);
        #22=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#4),#11);",
    );
    let [one, two, three, four, steel] = [1, 2, 3, 4, 11].map(|number| id(&model, number));
    for pump in [four, one, three] {
        model.set_constituent(pump, "Casing", steel).unwrap();
    }
    assert_eq!(materials_of(&model, two), ["Iron"]);
    assert_eq!(constituent(&model, one, "Seal"), Some("Iron"));
    assert_eq!(constituent(&model, three, "Iron"), Some("Iron"));
    assert_eq!(constituent(&model, four, "Steel"), None);
    let text = data(&model).join("\n");
    for part in ["SET('Kit'", ",#10,0.1,", "PROPERTIES('Own'"] {
        assert_eq!(text.matches(part).count(), 2, "{part} in {text}");
    }
    assert_sound(&model);
}

#[test]
fn layers_are_not_replaced_and_only_a_material_is_taken() {
    let mut model = rooted(
        "IFC4",
        "#1=IFCWALL(@,$,$,$,$,$,$,$,$);#2=IFCOPENINGELEMENT(@,$,$,$,$,$,$,$,$);#3=IFCMATERIAL('Oak',$,$);
        #4=IFCMATERIALLAYER(#3,0.1,$,$,$,$,$);#5=IFCMATERIALLAYERSET((#4),$,$);
        #6=IFCRELASSOCIATESMATERIAL(@,$,$,$,(#1),#5);",
    );
    let [wall, opening, oak, layer] = [1, 2, 3, 4].map(|number| id(&model, number));
    for (object, material, kind, part) in [
        (
            wall,
            oak,
            ErrorKind::WouldLoseData,
            "IfcMaterialLayerSet #5",
        ),
        (opening, oak, ErrorKind::WouldInvalidate, "NoVoidElement"),
        (opening, layer, ErrorKind::Type, "no IfcMaterial"),
    ] {
        assert_refused(&mut model, kind, part, |it| {
            it.set_constituent(object, "Core", material)
        });
    }
}

#[test]
fn objects_with_one_code_share_its_reference_and_keep_their_other_codes() {
    for release in RELEASES {
        let mut model = hut(release);
        let [wall, door] = ["Wall", "Door"].map(|name| named(&model, name).id());
        let references = [
            (wall, "Uniclass", "EF_25"),
            (door, "Uniclass", "EF_25"),
            (door, "Uniclass", "EF_25"),
            (door, "Uniclass", "Pr_30"),
            (door, "Own", "EF_25"),
        ];
        let [shared, second, again, product, own] =
            references.map(|(object, system, code)| model.classify(object, system, code).unwrap());
        assert_eq!([second, again], [shared; 2]);
        let found = named(&model, "Door").classifications();
        assert_eq!(
            Vec::from_iter(found.iter().map(|it| it.id())),
            [shared, product, own]
        );
        let counts =
            ["IfcClassification", "IfcRelAssociatesClassification"].map(|it| count(&model, it));
        assert_eq!(counts, [2, 3]);
        assert_sound(&model);

        let point = first(&model, "IfcCartesianPoint").id();
        assert_refused(&mut model, ErrorKind::Type, "only an object", |it| {
            it.classify(point, "New", "1")
        });
        assert_refused(&mut model, ErrorKind::Usage, "empty", |it| {
            it.classify(wall, "Own", "")
        });
    }
}
