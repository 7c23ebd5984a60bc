//! The command as a user runs it: exit statuses, streams, and what is left on disk.

use serde_json::Value;
use std::fs;
use std::io::Write;
use std::process::{Child, Command, Stdio};
use tempfile::TempDir;

const ROOM: &str = include_str!("../testdata/plant-room.ifcxml");

/// A directory with the plant room as it is, invalid, with an unknown attribute and cut short, and the cabin with its IDS.
fn files() -> TempDir {
    let directory = TempDir::new().unwrap();
    for (name, text) in [
        ("room.ifcxml", ROOM.to_owned()),
        (
            "invalid.ifcxml",
            ROOM.replace("Tag=\"E-01\"", "PredefinedType=\"userdefined\""),
        ),
        ("odd.ifcxml", ROOM.replace("Tag=\"E-01\"", "Colour=\"red\"")),
        ("cabin.ids", include_str!("../testdata/cabin.ids").into()),
        ("cabin.ifc", include_str!("../testdata/cabin.ifc").into()),
        ("cut.ifcxml", ROOM[..ROOM.len() / 2].to_owned()),
    ] {
        fs::write(directory.path().join(name), text).unwrap();
    }
    directory
}

fn start(directory: &TempDir, arguments: &str) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ifcxml"));
    command
        .args(arguments.split(' '))
        .current_dir(directory)
        .env_remove("CLICOLOR_FORCE");
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

/// Standard output and standard error of a run that ends with this status.
#[track_caller]
fn finish(child: Child, status: i32) -> (String, String) {
    let output = child.wait_with_output().unwrap();
    let [out, err] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert_eq!(output.status.code(), Some(status), "{out}{err}");
    assert!(
        !out.contains('\x1b') && !err.contains('\x1b'),
        "there are escapes in a pipe"
    );
    (out, err)
}

#[track_caller]
fn run(directory: &TempDir, arguments: &str, status: i32) -> (String, String) {
    finish(start(directory, arguments), status)
}

fn read(directory: &TempDir, name: &str) -> String {
    fs::read_to_string(directory.path().join(name)).unwrap()
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn convert_goes_through_every_format() {
    let directory = files();
    for (from, to) in [
        ("room.ifcxml", "a.IFC"),
        ("a.IFC", "b.json"),
        ("b.json", "c.ifczip"),
        ("c.ifczip", "d.ifcxml"),
    ] {
        assert_eq!(
            run(&directory, &format!("convert {from} {to}"), 0),
            Default::default()
        );
    }
    assert!(read(&directory, "a.IFC").starts_with("ISO-10303-21;"));
    assert_eq!(
        run(&directory, "diff room.ifcxml d.ifcxml", 0).0,
        "the models are the same\n"
    );
}

#[test]
fn a_dash_is_a_standard_stream() {
    let directory = files();
    let mut child = start(&directory, "convert - - --to step");
    child
        .stdin
        .take()
        .unwrap()
        .write_all(ROOM.as_bytes())
        .unwrap();
    assert!(
        finish(child, 0)
            .0
            .contains("IFCENGINE('2y9Pf34qY6Nb3wWD25RQ4F'")
    );
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let directory = files();
    for arguments in [
        "convert - -",
        "info -",
        "validate -",
        "export - --table elements",
        "export - --table elements --to parquet",
    ] {
        let mut child = start(&directory, arguments);
        drop(child.stdout.take());
        child
            .stdin
            .take()
            .unwrap()
            .write_all(ROOM.as_bytes())
            .unwrap();
        assert_eq!(finish(child, 0).1, "", "{arguments}");
    }
}

#[test]
fn a_refusal_names_the_way_out_and_writes_nothing() {
    let directory = files();
    let (_, err) = run(&directory, "convert odd.ifcxml out.ifc", 2);
    assert!(err.contains("Colour") && err.contains("--lossy"), "{err}");
    assert_eq!(run(&directory, "convert odd.ifcxml - --to step", 2).0, "");
    run(&directory, "convert odd.ifcxml out.ifcxml --strict", 2);
    assert!(
        run(&directory, "convert cut.ifcxml out.ifcxml", 2)
            .1
            .contains("line ")
    );
    assert!(
        run(&directory, "convert room.ifcxml out.txt", 2)
            .1
            .contains("--to")
    );
    assert_eq!(fs::read_dir(&directory).unwrap().count(), 6);
    assert!(
        run(&directory, "convert odd.ifcxml out.ifc --lossy", 0)
            .1
            .contains("Colour")
    );
}

#[test]
fn a_file_can_be_converted_onto_itself() {
    let directory = files();
    run(&directory, "convert room.ifcxml copy.ifcxml", 0);
    run(&directory, "convert room.ifcxml room.ifcxml", 0);
    assert_eq!(
        read(&directory, "room.ifcxml"),
        read(&directory, "copy.ifcxml")
    );
}

/// A limit on file size stands in for a full disk. Unless it is ignored, it also kills the process mid-save.
#[cfg(unix)]
#[test]
fn a_full_disk_or_a_kill_leaves_the_old_file_whole() {
    let directory = files();
    for (trap, status) in [("trap '' XFSZ;", Some(2)), ("", None)] {
        let script =
            format!("{trap} ulimit -c 0; ulimit -f 4; exec \"$0\" convert room.ifcxml room.ifcxml");
        let mut shell = Command::new("sh");
        let output = shell
            .args(["-c", &script, env!("CARGO_BIN_EXE_ifcxml")])
            .current_dir(&directory)
            .output()
            .unwrap();
        assert_eq!(output.status.code(), status);
        assert_eq!(read(&directory, "room.ifcxml"), ROOM);
    }
}

#[test]
fn info_gives_the_schema_and_the_count() {
    let info = &json_lines(&run(&files(), "info room.ifcxml --format json", 0).0)[0];
    let count = ifcxml::Model::from_bytes(ROOM).unwrap().len();
    assert_eq!(
        (&info["schema"], &info["instances"]),
        (&"IFC4".into(), &count.into())
    );
}

#[test]
fn validate_checks_every_file_and_exits_with_the_worst() {
    let directory = files();
    assert_eq!(
        run(&directory, "validate room.ifcxml --concepts", 0).0,
        "room.ifcxml: valid, 0 errors, 0 warnings\n"
    );
    let (out, _) = run(&directory, "validate room.ifcxml invalid.ifcxml", 1);
    assert!(
        out.contains(
            "IfcEngine i11 \"Genset engine\": PredefinedType is USERDEFINED, so ObjectType must be set"
        ),
        "{out}"
    );
    let (out, err) = run(
        &directory,
        "validate cut.ifcxml missing.ifc invalid.ifcxml --format json",
        2,
    );
    assert!(
        err.contains("cut.ifcxml") && err.contains("missing.ifc"),
        "{err}"
    );
    let [finding] = &json_lines(&out)[..] else {
        panic!("{out}")
    };
    let line = ROOM.lines().position(|line| line.contains("E-01")).unwrap() + 1;
    let expected = serde_json::json!({
        "file": "invalid.ifcxml", "severity": "error", "kind": "entity_rule", "rule": "IfcEngine.CorrectPredefinedType",
        "entity": "IfcEngine", "id": "i11", "global_id": "2y9Pf34qY6Nb3wWD25RQ4F", "line": line,
    });
    expected
        .as_object()
        .unwrap()
        .iter()
        .for_each(|(field, value)| assert_eq!(&finding[field], value));
}

#[test]
fn diff_exits_1_on_a_change() {
    let directory = files();
    let changes = json_lines(
        &run(
            &directory,
            "diff room.ifcxml invalid.ifcxml --format json",
            1,
        )
        .0,
    );
    assert_eq!(
        changes
            .iter()
            .map(|change| &change["path"])
            .collect::<Vec<_>>(),
        ["Tag", "PredefinedType"]
    );
    run(&directory, "diff room.ifcxml cut.ifcxml", 2);
}

#[test]
fn export_keeps_the_good_files_and_reports_the_bad() {
    let directory = files();
    let (_, err) = run(
        &directory,
        "export room.ifcxml cut.ifcxml invalid.ifcxml --table elements -o out.jsonl",
        2,
    );
    assert!(
        err.contains("cut.ifcxml") && err.contains("2 of 3"),
        "{err}"
    );
    let before = read(&directory, "out.jsonl");
    let mut sources: Vec<_> = json_lines(&before)
        .iter()
        .map(|row| row["file"].clone())
        .collect();
    sources.dedup();
    assert_eq!(sources, ["room.ifcxml", "invalid.ifcxml"]);
    run(
        &directory,
        "export cut.ifcxml --table elements -o out.jsonl",
        2,
    );
    assert_eq!(read(&directory, "out.jsonl"), before);
}

#[test]
fn describe_and_completions() {
    let directory = files();
    assert!(
        run(&directory, "describe IfcEngine", 0)
            .0
            .contains("Moteur")
    );
    assert!(
        run(&directory, "describe IfcEngin", 2)
            .1
            .contains("IfcEngine")
    );
    assert!(
        run(&directory, "completions bash", 0)
            .0
            .contains("--tolerance")
    );
}

#[cfg(unix)]
#[test]
fn a_descriptor_keeps_what_the_shell_has_written_to_it() {
    let directory = files();
    let export = "\"$0\" export room.ifcxml --table elements --to csv -o";
    let rows = run(&directory, "export room.ifcxml --table elements", 0).0;
    for (script, after) in [
        (
            format!("echo earlier > all.csv; {export} /dev/stdout >> all.csv"),
            "",
        ),
        (
            format!("echo earlier > all.csv; {export} /dev/fd/3 3>> all.csv"),
            "",
        ),
        (
            format!("{{ echo earlier; {export} /dev/stdout; echo later; }} > all.csv"),
            "later\n",
        ),
    ] {
        let arguments = ["-c", &script, env!("CARGO_BIN_EXE_ifcxml")];
        assert!(
            Command::new("sh")
                .args(arguments)
                .current_dir(&directory)
                .status()
                .unwrap()
                .success()
        );
        assert_eq!(
            read(&directory, "all.csv"),
            format!("earlier\n{rows}{after}"),
            "{script}"
        );
    }
}

/// An export opens its output before it reads, so it is in the middle of a save while it waits for input.
#[cfg(unix)]
#[test]
fn ctrl_c_during_a_save_leaves_nothing_behind() {
    let directory = files();
    let mut child = start(&directory, "export - --table elements -o out.csv");
    let mut input = child.stdin.take().unwrap();
    // This is more than a pipe holds, so the command is reading by the time it has all been taken.
    input.write_all(&vec![b' '; 4 << 20]).unwrap();
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    // Where the test's own parent ignores Ctrl-C, the command does too, and ends only with its input.
    for _ in 0..100 {
        if child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
    }
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    assert_eq!(fs::read_dir(&directory).unwrap().count(), 6);
}

#[test]
fn entry_chooses_a_model_in_an_archive() {
    let directory = files();
    run(&directory, "convert room.ifcxml room.ifczip", 0);
    run(&directory, "info room.ifczip --entry room.ifcxml", 0);
    assert!(
        run(&directory, "info room.ifczip --entry hall.ifc", 2)
            .1
            .contains("\"room.ifcxml\"")
    );
}

#[test]
fn validate_does_not_exit_0_with_files_unchecked() {
    let directory = files();
    let mut child = start(&directory, "validate - room.ifcxml invalid.ifcxml");
    drop(child.stdout.take());
    child
        .stdin
        .take()
        .unwrap()
        .write_all(ROOM.as_bytes())
        .unwrap();
    assert!(finish(child, 2).1.contains("2 of 3 files still to check"));

    let mut zip =
        zip::ZipWriter::new(fs::File::create(directory.path().join("two.ifczip")).unwrap());
    for name in ["room.ifcxml", "old/room.ifcxml"] {
        zip.start_file(name, zip::write::SimpleFileOptions::DEFAULT)
            .unwrap();
        zip.write_all(ROOM.as_bytes()).unwrap();
    }
    zip.finish().unwrap();
    assert!(
        run(&directory, "validate two.ifczip", 2)
            .1
            .contains("--entry")
    );
    run(&directory, "validate two.ifczip --entry room.ifcxml", 0);
}

#[test]
fn materials_are_a_table_and_diff_can_go_by_content() {
    let directory = files();
    assert!(
        run(&directory, "export room.ifcxml --table materials", 0)
            .0
            .contains(",Primary pump,Cast iron,")
    );
    let (_, relationship) = ROOM.split_once("<IfcRelAssociatesMaterial ").unwrap();
    let global_id = &relationship.split_once("GlobalId=\"").unwrap().1[..22];
    fs::write(
        directory.path().join("again.ifcxml"),
        ROOM.replace(global_id, &"0".repeat(22)),
    )
    .unwrap();
    run(&directory, "diff room.ifcxml again.ifcxml", 1);
    run(&directory, "diff room.ifcxml again.ifcxml --by-content", 0);
}

#[test]
fn xsd_faults_have_a_line_and_column_and_can_be_the_only_verdict() {
    let directory = files();
    let run = |arguments, status| finish(start(&directory, arguments), status).0;
    let text = run("validate odd.ifcxml --xsd --no-express", 1);
    assert!(text.contains("error: attribute (xsd)\n  odd.ifcxml:146:11: IfcEngine i11: <IfcEngine> may not have the attribute Colour"), "{text}");
    assert!(
        text.ends_with("invalid, 1 error, 1 warning (without the EXPRESS checks)\n"),
        "{text}"
    );
    run("validate odd.ifcxml --no-express", 0);
    // This one breaks a where rule, of which the XSD knows nothing.
    run("validate invalid.ifcxml --xsd --no-express", 0);
    run("validate invalid.ifcxml --xsd", 1);
    run("convert room.ifcxml room.ifc", 0);
    run("validate room.ifc --xsd", 0);
    // Reading refuses a file in which it knows no instance, but the XSD has a verdict on it.
    let (root, _) = ROOM.split_once("<header>").unwrap();
    let misspelt = format!("{root}<IfcEngin/></ifcXML>");
    fs::write(directory.path().join("misspelt.ifcxml"), misspelt).unwrap();
    assert!(run("validate misspelt.ifcxml --xsd", 1).contains(":3:3: <IfcEngin> is not allowed"));
    fs::write(directory.path().join("other.xml"), "<svg/>").unwrap();
    run("validate other.xml --xsd", 2);

    let mut child = start(&directory, "validate - --xsd --no-express --format json");
    let upper_case = ROOM.replace("\"induction\"", "\"INDUCTION\"");
    child
        .stdin
        .take()
        .unwrap()
        .write_all(upper_case.as_bytes())
        .unwrap();
    let (out, _) = finish(child, 1);
    let finding: Value = serde_json::from_str(out.lines().next().unwrap()).unwrap();
    assert_eq!(finding["kind"], "xsd");
    assert!(finding["column"].is_u64());
}

#[test]
fn info_tree_and_show_look_into_a_model() {
    let directory = files();
    let (info, _) = run(&directory, "info cabin.ifc", 0);
    assert!(
        info.contains("project    Cabin\nunits      length mm, area m2, volume m3, angle rad\n"),
        "{info}"
    );

    let (tree, _) = run(&directory, "tree cabin.ifc", 0);
    let lines = Vec::from_iter(tree.lines());
    assert!(
        lines[0].starts_with("IfcProject \"Cabin\"") && lines[0].ends_with(": 3 elements in all"),
        "{tree}"
    );
    assert!(
        lines[2].starts_with("    IfcBuildingStorey \"Ground floor\""),
        "{tree}"
    );
    assert!(
        lines[2].ends_with(": 3 elements (2 IfcWall, 1 IfcDoor)"),
        "{tree}"
    );
    let json = &json_lines(&run(&directory, "tree cabin.ifc --format json", 0).0)[0];
    assert_eq!(
        json["roots"][0]["children"][0]["children"][0]["elements"]["IfcWall"],
        2
    );

    let (page, error) = run(&directory, "show cabin.ifc 70 #999 i12", 2);
    for part in [
        "IfcDoor #70 \"Front door\"",
        "  type       IfcDoorType #79",
        "  position   10, 21, 0.5 m",
        "  FireRating  EI30 (from the type)",
        "IfcCartesianPoint #12",
    ] {
        assert!(page.contains(part), "{part} is not in {page}");
    }
    assert!(error.contains("#999"));
    let json = &json_lines(&run(&directory, "show cabin.ifc #40 --format json", 0).0)[0];
    assert_eq!(json["storey"]["name"], "Ground floor");
    assert_eq!(json["properties"][2]["si_number"], 4.0);
}

#[test]
fn a_selection_serves_extract_and_export() {
    let directory = files();
    run(
        &directory,
        "extract cabin.ifc door.ifcxml --entity IfcDoor",
        0,
    );
    run(&directory, "validate door.ifcxml --xsd", 0);
    let (table, _) = run(
        &directory,
        "export door.ifcxml cabin.ifc --table schedule --where Pset_DoorCommon.FireRating=EI30 --to jsonl",
        0,
    );
    let names = Vec::from_iter(
        json_lines(&table)
            .into_iter()
            .map(|row| row["name"].clone()),
    );
    assert_eq!(names, ["Front door", "Front door"]);
    run(
        &directory,
        "export cabin.ifc --table schedule -o all.parquet",
        0,
    );

    let (_, warning) = run(
        &directory,
        "export cabin.ifc room.ifcxml --table elements --storey Basement --storey Attic",
        0,
    );
    assert_eq!(warning, "warning: no storey is called \"Attic\"\n");
    for (flags, part) in [
        ("", "say what"),
        (" --entity IfcSlab", "no object meets"),
        (" --id #70 --id x", "\"x\""),
    ] {
        let (_, error) = run(&directory, &format!("extract cabin.ifc none.ifc{flags}"), 2);
        assert!(error.contains(part), "{error}");
    }
    assert!(!directory.path().join("none.ifc").exists());
    run(&directory, "extract cabin.ifc ./cabin.ifc --id 70", 2);
}

#[test]
fn a_query_selects_and_a_mistake_in_it_is_pointed_at() {
    let directory = files();
    let (table, _) = run(
        &directory,
        "export cabin.ifc --table schedule --select IfcDoor,OverallWidth>0.5m --columns Tag,\"A.b,c\"",
        0,
    );
    assert_eq!(
        table,
        "global_id,Tag,\"A.b,c\"\n2jDpBcQ$LiPxVPW2maoSa1,D-01,\n"
    );
    let (_, error) = run(
        &directory,
        "extract cabin.ifc a.ifc --select IfcDoor,Nme=a",
        2,
    );
    assert!(
        error.starts_with("  IfcDoor,Nme=a\n          ^\nerror: "),
        "{error}"
    );
    let (_, error) = run(
        &directory,
        "export cabin.ifc --table elements --where A.B>=1 -o a.csv",
        2,
    );
    assert!(error.contains("--select") && !directory.path().join("a.csv").exists());
}

#[test]
fn a_folder_stands_for_the_models_in_it() {
    let directory = files();
    run(&directory, "split cabin.ifc parts --to json", 0);
    let parts = directory.path().join("parts");
    fs::create_dir(parts.join("old")).unwrap();
    for name in ["B.IFC", "._hidden.ifc", "notes.txt", "old/a.ifc"] {
        fs::copy(directory.path().join("cabin.ifc"), parts.join(name)).unwrap();
    }
    let (out, warning) = run(&directory, "validate parts --report parts/report.xml", 0);
    let names = out
        .lines()
        .map(|it| it["parts/".len()..].split(':').next().unwrap());
    assert_eq!(Vec::from_iter(names), ["B.IFC", "Ground floor.json"]);
    assert!(
        warning.contains("old: a subfolder is not read"),
        "{warning}"
    );
    assert_eq!(run(&directory, "validate parts", 0).0, out);

    let merged = [(); 2].map(|()| run(&directory, "merge parts -o parts/all.ifc", 0).1);
    assert_eq!(merged[0], merged[1]);
    assert!(
        run(&directory, "export parts --table elements", 0)
            .0
            .contains("all.ifc,")
    );
    assert!(
        run(&directory, "info parts", 2)
            .1
            .contains("this is a folder")
    );
    fs::create_dir(directory.path().join("empty")).unwrap();
    assert!(
        run(&directory, "validate empty", 2)
            .1
            .contains("the folder has no")
    );
}

#[cfg(windows)]
#[test]
fn wildcards_are_expanded_on_windows() {
    let directory = files();
    fs::copy("testdata/cabin.ifc", directory.path().join("b[1].IFC")).unwrap();
    assert_eq!(run(&directory, "validate *.ifc", 0).0.lines().count(), 2);
    assert!(
        run(&directory, "validate b[?].ifc", 0)
            .0
            .starts_with("b[1].IFC: valid")
    );
    assert!(
        run(&directory, "validate *.step", 2)
            .1
            .contains("no file matches")
    );
}

#[test]
fn apply_writes_all_changes_or_nothing() {
    let directory = files();
    run(
        &directory,
        "export cabin.ifc --table schedule -o all.xlsx",
        0,
    );
    assert_eq!(
        run(&directory, "apply cabin.ifc all.xlsx same.ifc", 0).0,
        ""
    );
    run(&directory, "diff cabin.ifc same.ifc", 0);
    run(&directory, "apply cabin.ifc all.xlsx all.xlsx --to step", 2);

    let sheet = "global_id,Tag,OverallWidth\n2jDpBcQ$LiPxVPW2maoSa1,D-02,n/a\nx,,\n";
    fs::write(directory.path().join("doors.csv"), sheet).unwrap();
    let (_, errors) = run(&directory, "apply cabin.ifc doors.csv new.ifc", 2);
    assert!(
        errors.contains("C2 (OverallWidth)") && errors.contains("A3 (global_id)"),
        "{errors}"
    );
    let (changes, _) = run(
        &directory,
        "apply cabin.ifc doors.csv new.ifc --dry-run --lossy",
        0,
    );
    assert!(changes.starts_with("B2: ") && !directory.path().join("new.ifc").exists());
    assert_eq!(
        run(&directory, "apply cabin.ifc doors.csv new.ifc --lossy", 0).0,
        changes
    );
    assert!(read(&directory, "new.ifc").contains("'D-02',2100.,900."));
}

#[test]
fn validate_checks_an_ids_and_writes_reports() {
    let directory = files();
    let (text, _) = run(
        &directory,
        "validate cabin.ifc --ids cabin.ids --report a.csv --report a.html",
        1,
    );
    assert!(
        text.contains("specifications: 3 of 5 met\n  pass  Doors are rated for fire: 1 applicable"),
        "{text}"
    );
    assert!(text.contains(
        "  none  Windows are on a storey: 0 applicable, 0 passed, 0 failed; it applies to nothing"
    ));
    assert_eq!(read(&directory, "a.csv").lines().count(), 3);

    let (json, summary) = run(
        &directory,
        "validate cabin.ifc cut.ifcxml --ids cabin.ids --format json --report a.xml",
        2,
    );
    assert!(
        json_lines(&json).iter().all(|line| line["kind"] == "ids")
            && summary.contains("No proxies")
    );
    assert!(read(&directory, "a.xml").contains(r#"failures="2" errors="1""#));

    let (text, _) = run(
        &directory,
        "validate invalid.ifcxml --ignore IfcEngine.CorrectPredefinedType --ignore X",
        0,
    );
    assert!(text.contains(
        "dropped 1 finding of IfcEngine.CorrectPredefinedType\n--ignore dropped 0 findings of X"
    ));

    for (report, part) in [("a.pdf", "use .html"), ("a.xml", "would replace")] {
        let (_, error) = run(&directory, &format!("validate a.xml --report {report}"), 2);
        assert!(error.contains(part), "{error}");
    }
}

#[test]
fn a_faulty_specification_stops_validate_before_any_model_is_read() {
    let directory = files();
    let faulty = read(&directory, "cabin.ids")
        .replace("IFCWINDOW", "IFCWINDO")
        .replace("Windows are on a storey", "W");
    fs::write(directory.path().join("faulty.ids"), faulty).unwrap();
    let (_, error) = run(
        &directory,
        "validate missing.ifc --ids faulty.ids --report a.xml",
        2,
    );
    let report = read(&directory, "a.xml");
    assert!(
        report.contains(r#"errors="1""#) && report.contains("line 49"),
        "{report}"
    );
    assert!(
        error.starts_with("error: faulty.ids: line 49: in \"W\": IFC has no entity")
            && !error.contains("missing.ifc"),
        "{error}"
    );
    run(
        &directory,
        "validate cabin.ifc --ids faulty.ids --ignore W",
        1,
    );
}

#[test]
fn convert_migrates_and_lists_what_changed() {
    let directory = files();
    fs::copy("testdata/annex.ifc", directory.path().join("annex.ifc")).unwrap();
    let (_, said) = run(
        &directory,
        "convert annex.ifc new.ifcxml --migrate IFC4X3",
        0,
    );
    assert!(
        said.contains("IfcDoorStyle became IfcDoorType: 1"),
        "{said}"
    );
    assert!(
        run(&directory, "info new.ifcxml", 0)
            .0
            .contains("IFC4X3_ADD2")
    );
    run(&directory, "validate new.ifcxml", 0);
    let (_, error) = run(&directory, "convert new.ifcxml old.ifc --migrate IFC2X3", 2);
    assert!(error.contains("cannot be migrated down"), "{error}");
}

#[test]
fn validate_names_the_normative_rules_that_it_has_not_run() {
    let directory = files();
    let line = "validate cabin.ifc --normative --no-express --ignore normative --report a.html";
    let (text, _) = run(&directory, line, 0);
    for output in [text, read(&directory, "a.html")] {
        assert!(
            output.contains("Not run, as they need the EPSG register: GRF004"),
            "{output}"
        );
    }
    assert!(
        run(&directory, "describe SPS007", 0)
            .0
            .contains("version 6")
    );
}

#[test]
fn output_is_the_same_on_any_number_of_threads() {
    let directory = files();
    let point =
        |at| format!("#{at}=IFCCARTESIANPOINT(({at},0.));\n#{at}0000=IFCPOLYLINE((#{at}));\n");
    let more = String::from_iter((1000..9000).map(point)) + "ENDSEC;\nEND-ISO";
    let large = read(&directory, "cabin.ifc").replace("ENDSEC;\nEND-ISO", &more);
    fs::write(directory.path().join("large.ifc"), large).unwrap();
    for (arguments, status) in [
        ("convert large.ifc - --to xml", 0),
        ("validate large.ifc room.ifcxml --xsd --format json", 1),
        ("export large.ifc room.ifcxml --table properties", 0),
    ] {
        let usual = run(&directory, arguments, status);
        assert!(usual.0.len() > 1000);
        for threads in [1, 2] {
            let limited = run(
                &directory,
                &format!("{arguments} --threads {threads}"),
                status,
            );
            assert!(limited == usual, "{arguments} on {threads}");
        }
    }
}

#[test]
fn a_table_does_not_replace_its_model() {
    let directory = files();
    let command = "export cabin.ifc room.ifcxml --table elements --to csv -o ./room.ifcxml";
    let (_, error) = run(&directory, command, 2);
    assert!(error.contains("would replace"), "{error}");
    assert_eq!(read(&directory, "room.ifcxml"), ROOM);
}

#[test]
fn json_and_xml_have_steering_characters_as_escapes_and_a_piped_csv_keeps_them() {
    let directory = files();
    let name = "a\u{9b}\u{202e}b";
    let wall = format!(
        r#"<IfcWall xmlns="http://www.buildingsmart-tech.org/ifcXML/IFC4/Add2" id="w" Name="{name}"/>"#
    );
    fs::write(directory.path().join("wall.ifcxml"), wall).unwrap();
    for (arguments, status, escaped) in [
        ("convert wall.ifcxml -", 0, "a&#x9B;&#x202E;b"),
        ("convert wall.ifcxml - --to json", 0, r"a\u009b\u202eb"),
        (
            "export wall.ifcxml --table elements --to jsonl",
            0,
            r"a\u009b\u202eb",
        ),
        ("validate wall.ifcxml --format json", 1, r"a\u009b\u202eb"),
    ] {
        let (out, _) = run(&directory, arguments, status);
        assert!(out.contains(escaped) && !out.contains('\u{9b}'), "{out}");
    }
    let (csv, _) = run(&directory, "export wall.ifcxml --table elements", 0);
    assert!(csv.contains(name));
}

#[test]
fn a_name_to_ignore_that_no_rule_has_gets_a_warning_with_the_nearest() {
    let directory = files();
    let warnings = |name| {
        let arguments = format!("validate cabin.ifc --ids cabin.ids --ignore ids --ignore {name}");
        run(&directory, &arguments, 0).1
    };
    for (name, meant) in [
        ("SPS07", "SPS007"),
        ("repairs", "repair"),
        ("IfcWall.GlobalId", "IfcRoot.GlobalId"),
        (
            "IfcRoad.CorrectPredefinedTyp",
            "IfcRoad.CorrectPredefinedType",
        ),
    ] {
        let expected = format!("named \"{name}\"; perhaps {meant} is meant");
        assert!(warnings(name).contains(&expected), "{}", warnings(name));
    }
    for name in [
        "ALB002",
        "xsi-nil",
        "IfcElement",
        "IfcRoot.UR1",
        "IfcRoot.GlobalId",
        "IfcSingleProjectInstance.WR1",
        "IfcPositiveLengthMeasure.WR1",
        "IfcWallStandardCase.Deprecated",
        "IfcPump.Inlet",
        "Pset_Mine.Name",
    ] {
        assert_eq!(warnings(name), "");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_archive_that_cannot_be_written_gives_one_message() {
    let directory = files();
    let limited = format!(
        "trap '' XFSZ; ulimit -f 1; exec '{}' convert room.ifcxml out.ifczip",
        env!("CARGO_BIN_EXE_ifcxml")
    );
    let output = Command::new("sh")
        .args(["-c", &limited])
        .current_dir(&directory)
        .output()
        .unwrap();
    let err = String::from_utf8(output.stderr).unwrap();
    assert!(
        err.starts_with("error: out.ifczip: ") && err.lines().count() == 1,
        "{err}"
    );
}

#[test]
fn export_and_tree_pass_over_geometry_unless_they_are_strict() {
    let directory = files();
    let cabin = fs::read_to_string(directory.path().join("cabin.ifc")).unwrap();
    let bent = cabin.replace("(450.,70.)", "('wide',70.)");
    fs::write(directory.path().join("bent.ifc"), bent).unwrap();
    for command in ["export bent.ifc --table elements", "tree bent.ifc"] {
        let (out, err) = run(&directory, command, 0);
        assert!(out.contains("Ground floor") && err.is_empty(), "{err}");
        let (_, err) = run(&directory, &format!("{command} --strict"), 2);
        assert!(err.contains("wide"), "{err}");
    }
}

fn with_edits() -> TempDir {
    let directory = files();
    for name in ["arch.ifc", "mep.ifc"] {
        fs::copy(
            format!("testdata/edits/{name}"),
            directory.path().join(name),
        )
        .unwrap();
    }
    directory
}

#[test]
fn merge_says_what_it_joined_and_writes_nothing_if_it_fails() {
    let directory = with_edits();
    let (_, said) = run(&directory, "merge arch.ifc mep.ifc -o all.ifc --strict", 0);
    assert!(said.contains("by its name and elevation"), "{said}");
    let info: Value =
        serde_json::from_str(&run(&directory, "info all.ifc --format json", 0).0).unwrap();
    assert_eq!(
        (
            &info["georeference"]["eastings"],
            &info["entities"]["IfcPump"]
        ),
        (&500_000.0.into(), &1.into())
    );
    assert!(
        run(&directory, "info all.ifc", 0)
            .0
            .contains("EPSG:27700: east 500000 m")
    );

    run(&directory, "convert mep.ifc new.ifc --migrate IFC4X3", 0);
    assert!(
        run(&directory, "merge arch.ifc new.ifc -o no.ifc", 2)
            .1
            .contains("--migrate IFC4X3")
    );
    run(&directory, "merge arch.ifc cabin.ifc -o no.ifc --strict", 2);
    assert!(!directory.path().join("no.ifc").exists());
}

#[test]
fn split_writes_each_storey_in_the_format_of_the_input_or_nothing() {
    let directory = with_edits();
    let (listed, _) = run(&directory, "split arch.ifc a/b", 0);
    assert_eq!(listed.replace('\\', "/"), "a/b/L0.ifc\n");
    run(&directory, "validate a/b/L0.ifc", 0);
    assert!(
        run(&directory, "split a/b/L0.ifc a/b", 2)
            .1
            .contains("would replace")
    );
    assert!(
        run(&directory, "split room.ifcxml rooms", 0)
            .0
            .ends_with(".ifcxml\n")
    );
    run(&directory, "split odd.ifcxml c/d --to step", 2);
    assert!(!directory.path().join("c").exists());
}

#[test]
fn clean_prints_what_it_did_and_convert_changes_the_unit() {
    let directory = with_edits();
    run(&directory, "clean arch.ifc tidy.ifc", 2);
    let (done, _) = run(
        &directory,
        "clean arch.ifc tidy.ifc --purge --anonymize --global-ids",
        0,
    );
    assert!(
        done.contains("nothing was purged") && done.contains("removed from the header"),
        "{done}"
    );
    assert!(
        run(&directory, "clean arch.ifc - --purge --to step", 0)
            .0
            .starts_with("ISO-10303-21;")
    );
    assert!(
        run(
            &directory,
            "convert arch.ifc - --to step --length-unit cm",
            0
        )
        .0
        .contains("210.,101.,")
    );
    let (_, said) = run(
        &directory,
        "extract mep.ifc pump.ifc --entity IfcPump --strict",
        0,
    );
    assert!(said.contains("1 IfcRelConnectsPorts"), "{said}");
}

#[test]
fn with_a_baseline_only_a_new_error_fails() {
    let directory = files();
    let (out, _) = run(
        &directory,
        "validate invalid.ifcxml --baseline room.ifcxml",
        1,
    );
    assert!(
        out.contains("new error: IfcEngine.") && out.ends_with("1 new, 0 remaining, 0 mended\n"),
        "{out}"
    );
    let reports = "--report r.xml --report r.csv --summary s.csv";
    run(
        &directory,
        &format!("validate invalid.ifcxml --baseline invalid.ifcxml {reports}"),
        0,
    );
    assert!(read(&directory, "r.xml").contains(r#"failures="0""#));
    assert!(read(&directory, "r.csv").ends_with(",remaining\n"));
    assert!(read(&directory, "s.csv").contains("invalid.ifcxml,invalid,1,0,0,1,0,"));
    let (out, _) = run(
        &directory,
        "validate room.ifcxml --baseline invalid.ifcxml --format json",
        0,
    );
    assert_eq!(json_lines(&out)[0]["status"], "mended");
    let (out, _) = run(&directory, "validate invalid.ifcxml --format json", 1);
    assert!(json_lines(&out)[0].get("status").is_none());
}

#[test]
fn a_baseline_that_cannot_be_read_checks_nothing_and_is_never_overwritten() {
    let directory = files();
    run(
        &directory,
        "validate room.ifcxml --baseline cut.ifcxml --summary s.csv",
        2,
    );
    assert!(read(&directory, "s.csv").contains("the baseline could not be read"));
    run(
        &directory,
        "validate room.ifcxml --baseline cabin.ifc --summary cabin.ifc",
        2,
    );
    assert!(read(&directory, "cabin.ifc").starts_with("ISO"));
}
