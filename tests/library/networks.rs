//! Ports, connections and systems: making them, and following them.

use crate::support::editing::*;
use crate::support::*;
use ifcxml::{Description, ErrorKind, Id, Instance, Model, Release, Table, TableFormat};
use pretty_assertions::assert_eq;
use serde_json::{Value, json};

/// An element as its release says what it is: IFC2X3 only by its type.
fn element(model: &mut Model, entity: &str, name: &str) -> Id {
    if model.release() != Release::Ifc2x3 {
        return model.create(entity, [("Name", name)]).unwrap();
    }
    let later = Release::Ifc4.entity(entity).unwrap();
    let general = later.supertypes().next().unwrap().name();
    let object = model.create(general, [("Name", name)]).unwrap();
    let kind = model
        .create(&format!("{entity}Type"), [("Name", name)])
        .unwrap();
    model.assign_type(kind, [object]).unwrap();
    object
}

/// A pump and two pipes in a ring. The ports are given sink first.
fn circuit(release: Release) -> Model {
    let mut model = Model::new(release);
    let parts = [
        ("IfcPump", "Pump"),
        ("IfcPipeSegment", "Flow"),
        ("IfcPipeSegment", "Return"),
    ];
    let parts = parts.map(|(entity, name)| element(&mut model, entity, name));
    for at in 0..parts.len() {
        let outlet = model.add_port(parts[at], "Outlet").unwrap();
        let inlet = model.add_port(parts[(at + 1) % 3], "Inlet").unwrap();
        model.connect(inlet, outlet).unwrap();
    }
    model
}

fn part<'m>(model: &'m Model, name: &str) -> Instance<'m> {
    let mut elements = model.instances_of("IfcElement").unwrap();
    elements.find(|it| it.name() == Some(name)).unwrap()
}

fn port(model: &Model, element: &str, name: &str) -> Id {
    let ports = part(model, element).ports();
    ports
        .iter()
        .find(|it| it.name() == Some(name))
        .unwrap()
        .id()
}

fn names_of(found: Vec<Instance<'_>>) -> Vec<&str> {
    found.into_iter().filter_map(Instance::name).collect()
}

#[test]
fn a_ring_is_traced_once_in_each_direction_in_every_release() {
    for release in RELEASES {
        let mut model = circuit(release);
        assert_sound(&model);
        assert_eq!(model.validate_concepts().findings(), []);
        let pump = part(&model, "Pump");
        assert_eq!(names_of(pump.connected()), ["Flow", "Return"]);
        assert_eq!(names_of(pump.downstream()), ["Flow"]);
        assert_eq!(names_of(pump.upstream()), ["Return"]);
        assert_eq!(names_of(pump.trace_downstream()), ["Flow", "Return"]);
        assert_eq!(names_of(pump.trace_upstream()), ["Return", "Flow"]);
        let relating = first(&model, "IfcRelConnectsPorts")
            .get("RelatingPort")
            .unwrap();
        assert_eq!(relating.as_instance().unwrap().name(), Some("Outlet"));

        let inlet = model.instance(port(&model, "Pump", "Inlet")).unwrap();
        assert_eq!(names_of(inlet.connected()), ["Outlet"]);
        assert_eq!(names_of(inlet.trace_connected()), ["Return", "Flow"]);

        let cut = port(&model, "Return", "Inlet");
        assert_eq!(
            [(); 2].map(|()| model.disconnect(cut).unwrap()),
            [true, false]
        );
        assert_eq!(names_of(part(&model, "Pump").trace_downstream()), ["Flow"]);
        assert_eq!(
            names_of(part(&model, "Flow").trace_connected()),
            ["Pump", "Return"]
        );
        assert_eq!(count(&model, "IfcDistributionPort"), 6);
        assert_sound(&model);
    }
}

#[test]
fn one_source_or_sink_gives_a_connection_its_direction() {
    for (near, far, downstream, upstream) in [
        ("SOURCE", "SOURCEANDSINK", 1, 0),
        ("NOTDEFINED", "SOURCE", 0, 1),
        ("SOURCEANDSINK", "SINK", 1, 0),
        ("SOURCEANDSINK", "SOURCEANDSINK", 0, 0),
        ("SINK", "SINK", 0, 0),
    ] {
        let model = rooted(
            "IFC4",
            &format!(
                "#1=IFCPUMP(@,$,$,$,$,$,$,$,$);#2=IFCVALVE(@,$,$,$,$,$,$,$,$);
                #3=IFCDISTRIBUTIONPORT(@,$,$,$,$,$,$,.{near}.,$,$);
                #4=IFCDISTRIBUTIONPORT(@,$,$,$,$,$,$,.{far}.,$,$);
                #5=IFCRELNESTS(@,$,$,$,#1,(#3));#6=IFCRELCONNECTSPORTTOELEMENT(@,$,$,$,#4,#2);
                #7=IFCRELCONNECTSPORTS(@,$,$,$,#3,#4,$);"
            ),
        );
        let pump = first(&model, "IfcPump");
        let found = [pump.connected(), pump.downstream(), pump.upstream()];
        assert_eq!(
            found.map(|it| it.len()),
            [1, downstream, upstream],
            "{near} {far}"
        );
    }
}

#[test]
fn connect_refuses_two_of_a_kind_a_taken_port_and_what_is_no_port() {
    let mut model = circuit(Release::Ifc4);
    let [one, two] = ["A", "B"].map(|name| element(&mut model, "IfcPipeSegment", name));
    let [[in_one, out_one], [in_two, out_two]] =
        [one, two].map(|pipe| ["Inlet", "Outlet"].map(|it| model.add_port(pipe, it).unwrap()));
    let taken = port(&model, "Pump", "Inlet");
    for (port, other, part) in [
        (out_one, out_two, "both are sources"),
        (in_one, in_two, "both are sinks"),
        (in_one, in_one, "the same port"),
        (
            out_one,
            taken,
            r#"is connected already to the port "Outlet" of IfcPipeSegment "Return""#,
        ),
    ] {
        assert_refused(&mut model, ErrorKind::WouldInvalidate, part, |it| {
            it.connect(port, other)
        });
    }
    assert_refused(&mut model, ErrorKind::Type, "no port", |it| {
        it.connect(one, in_two)
    });
    assert_refused(&mut model, ErrorKind::Type, "no port", |it| {
        it.disconnect(one)
    });
}

#[test]
fn add_port_says_what_to_do_where_the_standard_does_not_settle_it() {
    let mut model = circuit(Release::Ifc4);
    let pump = part(&model, "Pump").id();
    let [wall, valve] = ["IfcWall", "IfcValve"].map(|it| element(&mut model, it, "x"));
    for (element, name, part) in [
        (pump, "Inlet", "it has one already"),
        (pump, "inlet", "is Inlet, Outlet or Power"),
        (wall, "Inlet", "names no ports"),
        (valve, "Outlet", "set a PredefinedType first"),
    ] {
        assert_refused(&mut model, ErrorKind::Usage, part, |it| {
            it.add_port(element, name)
        });
    }
    let point = model
        .create("IfcCartesianPoint", [("Coordinates", [0, 0])])
        .unwrap();
    for (element, flow, part) in [
        (pump, "OUT", "FlowDirection"),
        (point, "SINK", "only an element"),
    ] {
        assert_refused(&mut model, ErrorKind::Type, part, |it| {
            it.add_port_with(element, "X", flow, "GAS")
        });
    }

    let mut old = Model::new(Release::Ifc2x3);
    let kind = old.create("IfcPumpType", [("Name", "x")]).unwrap();
    assert_refused(&mut old, ErrorKind::Type, "from IFC4 on", |it| {
        it.add_port(kind, "Inlet")
    });
    let device = old.create("IfcFlowMovingDevice", [("Name", "x")]).unwrap();
    assert_refused(&mut old, ErrorKind::Usage, "assign one first", |it| {
        it.add_port(device, "Inlet")
    });
    assert_refused(&mut old, ErrorKind::Type, "system type", |it| {
        it.add_port_with(device, "Inlet", "SINK", "BEER")
    });
}

#[test]
fn every_standard_port_can_be_added_and_passes_the_concept_check() {
    for release in [Release::Ifc4, Release::Ifc4x3] {
        let mut model = Model::new(release);
        let (mut added, mut twofold) = (0, 0);
        let is_element =
            |it: &ifcxml::schema::Entity| it.is_a("IfcDistributionElement") && !it.is_abstract();
        for entity in release.entities().filter(is_element) {
            let page =
                serde_json::to_value(Description::new(entity.name(), Some(release)).unwrap());
            for standard in page.unwrap()["ports"].as_array().unwrap() {
                let kind = standard["predefined_type"].as_str();
                let given = kind.map(|it| ("PredefinedType", it));
                // The standard's tables name a few predefined types that the schema does not have.
                let element = model.create(entity.name(), given).or_else(|_| {
                    model.create(
                        entity.name(),
                        [
                            ("PredefinedType", Some("USERDEFINED")),
                            ("ObjectType", kind),
                        ],
                    )
                });
                match model.add_port(element.unwrap(), standard["name"].as_str().unwrap()) {
                    Ok(port) => {
                        let flow = model.instance(port).unwrap().get("FlowDirection").unwrap();
                        assert_eq!(flow.as_str(), standard["flow"].as_str());
                        added += 1;
                    }
                    Err(error) => {
                        assert!(error.message().contains("a source and a sink"), "{error}");
                        twofold += 1;
                    }
                }
            }
        }
        assert!(added > 400 && twofold < 20, "{added}, {twofold}");
        let findings = model.validate().merge(model.validate_concepts());
        assert_eq!(findings.findings(), []);
    }
}

#[test]
fn an_object_joins_several_groups_and_only_some_are_systems() {
    for release in RELEASES {
        let mut model = circuit(release);
        let [pump, flow] = ["Pump", "Flow"].map(|name| part(&model, name).id());
        let groups = [
            ("IfcSystem", "Heating"),
            ("IfcSystem", "Power"),
            ("IfcGroup", "Lot 3"),
        ];
        let groups = groups.map(|(entity, name)| model.create(entity, [("Name", name)]).unwrap());
        for group in groups {
            model.assign_to_group(group, [pump, pump]).unwrap();
        }
        model.assign_to_group(groups[0], [flow, pump]).unwrap();
        let space = model.create("IfcSpace", [("Name", "Room")]).unwrap();
        let project = model
            .create_project("P", ifcxml::LengthUnit::Metre)
            .unwrap();
        model.aggregate(project, [space]).unwrap();
        let zone = model.create("IfcZone", [("Name", "Zone")]).unwrap();
        model.assign_to_group(zone, [space]).unwrap();

        assert_eq!(
            names_of(part(&model, "Pump").systems()),
            ["Heating", "Power"]
        );
        assert_eq!(
            names_of(named(&model, "Heating").members()),
            ["Pump", "Flow"]
        );
        assert_eq!(named(&model, "Room").systems(), []);
        assert_eq!(count(&model, "IfcRelAssignsToGroup"), 4);
        assert_sound(&model);

        let kind = ErrorKind::WouldInvalidate;
        assert_refused(&mut model, kind, "IfcZone.WR1", |it| {
            it.assign_to_group(zone, [pump])
        });
        model.assign_to_group(groups[2], [zone]).unwrap();
        assert_refused(&mut model, kind, "member of itself", |it| {
            it.assign_to_group(zone, [groups[2]])
        });
        assert_refused(&mut model, ErrorKind::Type, "is no group", |it| {
            it.assign_to_group(pump, [flow])
        });
    }
}

#[test]
fn a_new_member_does_not_take_on_the_factor_of_the_others() {
    let mut model = rooted(
        "IFC4",
        "#1=IFCPUMP(@,$,$,$,$,$,$,$,$);#2=IFCFAN(@,$,$,$,$,$,$,$,$);#3=IFCSYSTEM(@,$,$,$,$);
        #4=IFCRELASSIGNSTOGROUPBYFACTOR(@,$,$,$,(#1),$,#3,0.5);",
    );
    model
        .assign_to_group(id(&model, 3), [id(&model, 2)])
        .unwrap();
    assert_eq!(first(&model, "IfcSystem").members().len(), 2);
    assert_eq!(count(&model, "IfcRelAssignsToGroup"), 2);
}

fn rows_of(table: Table, model: &Model, only: Option<Id>) -> Vec<Value> {
    let mut lines = Vec::new();
    let written = table.write(TableFormat::JsonLines, &mut lines, |table| match only {
        Some(object) => table.add_only("f", model, [object]),
        None => table.add("f", model),
    });
    written.unwrap();
    let rows = serde_json::Deserializer::from_slice(&lines).into_iter();
    rows.map(Result::unwrap).collect()
}

#[test]
fn the_connections_table_runs_from_source_to_sink_and_says_when_it_cannot_tell() {
    for release in RELEASES {
        let mut model = circuit(release);
        let [pump, flow] = ["Pump", "Flow"].map(|name| part(&model, name).id());
        let board = element(&mut model, "IfcOutlet", "Socket");
        let ports = [
            model.add_port(pump, "Power").unwrap(),
            model
                .add_port_with(board, "Out", "SOURCEANDSINK", "NOTDEFINED")
                .unwrap(),
            model
                .add_port_with(pump, "Earth", "SOURCEANDSINK", "earthing")
                .unwrap(),
            model
                .add_port_with(flow, "Earth", "SOURCEANDSINK", None::<&str>)
                .unwrap(),
        ];
        model.connect(ports[0], ports[1]).unwrap();
        model.connect(ports[2], ports[3]).unwrap();
        // As an exporter might have it: the sink is the relating port.
        let pairing = model
            .instances_of("IfcRelConnectsPorts")
            .unwrap()
            .nth(3)
            .unwrap()
            .id();
        model
            .set_attribute(pairing, "RelatingPort", ports[0])
            .unwrap();
        model
            .set_attribute(pairing, "RelatedPort", ports[1])
            .unwrap();

        let global_id = |name| part(&model, name).global_id();
        let power = json!({
            "file": "f", "from_global_id": global_id("Socket"), "from_name": "Socket", "from_port": "Out",
            "to_global_id": global_id("Pump"), "to_name": "Pump", "to_port": "Power",
            "system_type": "ELECTRICAL", "direction_known": true
        });
        assert_eq!(rows_of(Table::Connections, &model, Some(board)), [power]);
        let all = rows_of(Table::Connections, &model, None);
        let short = all
            .iter()
            .map(|row| format!("{} {}", row["system_type"], row["direction_known"]));
        let expected = [
            "null true",
            "null true",
            "null true",
            "\"ELECTRICAL\" true",
            "\"EARTHING\" false",
        ];
        assert_eq!(Vec::from_iter(short), expected);
    }
}

#[test]
fn the_elements_table_has_long_names_and_systems() {
    let model = rooted(
        "IFC4",
        "#1=IFCSPACE(@,$,'1.04',$,$,$,$,'Kitchen',$,$,$);#2=IFCSYSTEM(@,$,'Supply air',$,$);
        #3=IFCZONE(@,$,'Flat 1',$,$,$);#4=IFCRELASSIGNSTOGROUP(@,$,$,$,(#1),$,#2);
        #5=IFCRELASSIGNSTOGROUP(@,$,$,$,(#1),$,#3);",
    );
    let rows = rows_of(Table::Elements, &model, None);
    assert_eq!(
        [&rows[0]["long_name"], &rows[0]["systems"]],
        ["Kitchen", r#"["Supply air"]"#]
    );
    assert!(rows[1]["long_name"].is_null() && rows[1]["systems"].is_null());
}
