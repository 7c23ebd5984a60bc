use super::editing::{id, properties, said};
use super::{assert_has, data, step_text};
use ifcxml::{Model, Policy, ReadOptions, Release, Warning, WarningKind};

/// A model in its new release, and what was said on the way.
pub struct Migrated {
    pub model: Model,
    pub warnings: Vec<Warning>,
}

/// STEP in which each `@` stands for a new GlobalId and no owner history.
pub fn source(release: Release, instances: &str) -> Model {
    let mut pieces = instances.split('@');
    let start = String::from(pieces.next().unwrap());
    let text = (1..).zip(pieces).fold(start, |text, (n, piece)| {
        format!("{text}'{n:022}',${piece}")
    });
    let text = step_text(release.schema_name(), &text);
    Model::from_bytes_with(text, &ReadOptions::new().release(release)).unwrap()
}

/// To the next release, without loss, and alike on every run.
#[track_caller]
pub fn migrate(release: Release, instances: &str) -> Migrated {
    let next = if release < Release::Ifc4 {
        Release::Ifc4
    } else {
        Release::Ifc4x3
    };
    migrate_to(next, &source(release, instances))
}

/// A file of `testdata/migration`.
#[track_caller]
pub fn migrate_sample(name: &str, target: Release) -> Migrated {
    migrate_to(
        target,
        &Model::open(format!("testdata/migration/{name}.ifc")).unwrap(),
    )
}

#[track_caller]
pub fn migrate_to(target: Release, old: &Model) -> Migrated {
    let (model, warnings) = old.migrate(target, Policy::Lossless).unwrap();
    let (again, said_again) = old.migrate(target, Policy::Lossless).unwrap();
    assert_eq!((data(&again), &said_again), (data(&model), &warnings));
    Migrated { model, warnings }
}

impl Migrated {
    pub fn said(&self, kind: WarningKind) -> String {
        said(&self.warnings, kind)
    }

    #[track_caller]
    pub fn has(&self, part: &str) -> &Self {
        assert_has(&data(&self.model).concat(), part);
        self
    }

    #[track_caller]
    pub fn lacks(&self, part: &str) -> &Self {
        let text = data(&self.model).concat();
        assert!(!text.contains(part), "{part} is in {text}");
        self
    }

    #[track_caller]
    pub fn announces(&self, kind: WarningKind, part: &str) -> &Self {
        assert_has(&self.said(kind), part);
        self
    }

    /// It names a change, and has no new error.
    #[track_caller]
    pub fn changed(&self, part: &str) -> &Self {
        assert_eq!(self.said(WarningKind::MigrationGap), "");
        self.announces(WarningKind::Migrated, part)
    }

    pub fn properties(&self, number: u32) -> Vec<String> {
        properties(&self.model, id(&self.model, number))
    }
}
