//! Saving harms nothing that was there.

use crate::support::*;
use ifcxml::Model;
use pretty_assertions::assert_eq;
use std::fs;

#[test]
fn a_refused_save_leaves_the_old_file_and_nothing_else() {
    let directory = tempfile::tempdir().unwrap();
    let old = directory.path().join("old.ifc");
    let model = xml("<IfcWall Colour='red'/>");
    fs::write(&old, "precious").unwrap();
    assert!(model.save(&old).is_err() && model.save(directory.path().join("new.ifc")).is_err());
    assert_eq!(
        (
            fs::read_to_string(&old).unwrap(),
            fs::read_dir(directory.path()).unwrap().count()
        ),
        ("precious".into(), 1)
    );
}

#[cfg(unix)]
#[test]
fn a_save_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("file.ifc");
    let link = directory.path().join("link.ifc");
    fs::write(&file, "").unwrap();
    fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &link).unwrap();
    xml("<IfcWall/>").save(&link).unwrap();
    assert!(link.is_symlink());
    assert_eq!(
        (
            Model::open(&file).unwrap().len(),
            fs::metadata(&file).unwrap().permissions().mode() & 0o777
        ),
        (1, 0o640)
    );
}

#[test]
fn a_read_only_file_is_refused() {
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("file.ifc");
    fs::write(&file, "precious").unwrap();
    let mut permissions = fs::metadata(&file).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&file, permissions).unwrap();
    assert_has(
        xml("<IfcWall/>").save(&file).unwrap_err().message(),
        "read-only",
    );
    assert_eq!(fs::read_to_string(&file).unwrap(), "precious");
}

#[cfg(unix)]
#[test]
fn the_missing_target_of_a_link_is_created_and_a_circle_of_links_is_an_error() {
    use std::os::unix::fs::symlink;
    let directory = tempfile::tempdir().unwrap();
    let path = |name| directory.path().join(name);
    fs::create_dir(path("sub")).unwrap();
    symlink("sub/second.ifc", path("first.ifc")).unwrap();
    symlink("../target.ifc", path("sub/second.ifc")).unwrap();
    xml("<IfcWall/>").save(path("first.ifc")).unwrap();
    assert!(path("first.ifc").is_symlink() && path("sub/second.ifc").is_symlink());
    assert_eq!(Model::open(path("target.ifc")).unwrap().len(), 1);
    symlink("circle.ifc", path("circle.ifc")).unwrap();
    assert_has(
        xml("").save(path("circle.ifc")).unwrap_err().message(),
        "circle",
    );
}

/// Only root can give a file away. For anyone else, this shows that the owner stays themselves.
#[cfg(unix)]
#[test]
fn a_save_keeps_the_owner() {
    use std::os::unix::fs::{MetadataExt, chown};
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("file.ifc");
    fs::write(&file, "").unwrap();
    let owner = || {
        fs::metadata(&file)
            .map(|found| (found.uid(), found.gid()))
            .unwrap()
    };
    let expected = chown(&file, Some(4321), Some(4322)).map_or_else(|_| owner(), |()| (4321, 4322));
    xml("<IfcWall/>").save(&file).unwrap();
    assert_eq!(owner(), expected);
}

#[test]
fn an_interrupted_save_leaves_the_old_file_and_an_edit_is_never_interrupted() {
    let mut model = Model::open("testdata/cabin.ifc").unwrap();
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("a.ifcxml");
    std::fs::write(&path, "old").unwrap();
    let stop = || Err("stop");
    assert_eq!(
        ifcxml::interruptible(stop, || model.save(&path)).err(),
        Some("stop")
    );
    assert_eq!(std::fs::read_dir(&directory).unwrap().count(), 1);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    assert!(ifcxml::interruptible(stop, || Model::open("testdata/cabin.ifc")).is_err());
    assert!(ifcxml::interruptible(stop, || model.validate()).is_err());
    assert!(ifcxml::interruptible(stop, || model.diff(&model)).is_err());

    let door = model.by_step_number(70).unwrap().id();
    let removed = ifcxml::interruptible(stop, || model.remove_deep(door));
    assert!(removed.is_ok_and(|removed| removed.is_ok()) && model.validate().is_valid());
}
