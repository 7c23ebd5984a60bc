//! The options of every command that reads a model.

use super::terminal;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use ifcxml::{Limits, Model, Outcome, Policy, ReadOptions, Release, Result, Warning};
use std::error::Error;
use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::str::FromStr;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct Input {
    /// Read the input as this release, whatever it says; nothing is migrated [IFC2X3, IFC4, IFC4_ADD1, IFC4X3, ...]
    #[arg(long, value_name = "NAME")]
    schema: Option<Release>,
    /// Read the input in this encoding, such as windows-1251
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// Read this entry of an ifcZIP that holds several models
    #[arg(long, value_name = "NAME")]
    entry: Option<OsString>,
    /// Refuse a file instead of warning about it, unless the warning is only a notice
    ///
    /// That includes a file that needs a repair, or has content that is not understood. With this
    /// option, `export` and `tree` read the geometry too.
    #[arg(long)]
    pub strict: bool,
    /// How deeply XML elements may nest
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_depth, hide_short_help = true)]
    max_depth: usize,
    /// The bytes in one XML tag, text or STEP instance
    #[arg(long, value_name = "BYTES", default_value_t = Limits::default().max_value_size, hide_short_help = true)]
    max_value_size: usize,
    /// The number of instances
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_instances, hide_short_help = true)]
    max_instances: usize,
    /// How many times its packed size the model in an ifcZIP, or a workbook, may be
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_zip_ratio, hide_short_help = true)]
    max_zip_ratio: usize,
}

pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

fn open(path: &Path, options: &ReadOptions) -> Result<Model> {
    if is_standard_stream(path) {
        Model::read(io::stdin().lock(), options)
    } else if path.is_dir() {
        let folder = terminal::shown(path);
        Err(io::Error::other(format!("{folder}: this is a folder; name one model in it")).into())
    } else {
        Model::open_with(path, options)
    }
}

/// Parses an option as one of the library's enums, and lists `names` in the help.
pub fn one_of<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err: Error + Send + Sync + 'static> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

impl Input {
    pub fn limits(&self) -> Limits {
        Limits {
            max_depth: self.max_depth,
            max_value_size: self.max_value_size,
            max_instances: self.max_instances,
            max_zip_ratio: self.max_zip_ratio,
        }
    }

    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::new()
            .limits(self.limits())
            .policy(if self.strict {
                Policy::Strict
            } else {
                Policy::Lossless
            });
        if let Some(release) = self.schema {
            options = options.release(release);
        }
        if let Some(label) = &self.encoding {
            options = options.encoding(label);
        }
        if let Some(name) = &self.entry {
            options = options.entry(name);
        }
        options
    }

    pub fn open(&self, path: &Path) -> Result<Model> {
        open(path, &self.options())
    }

    /// Opens the model without its geometry, unless `--strict` asks that every fault be found.
    pub fn open_data(&self, path: &Path) -> Result<Model> {
        open(path, &self.options().geometry(self.strict))
    }

    /// Prints the warnings of a change to the model from `path`. With `--strict`, any but a notice is an error.
    pub fn admit(&self, path: &Path, warnings: &[Warning]) -> Result<()> {
        terminal::warnings(path, warnings);
        if self.strict
            && warnings
                .iter()
                .any(|it| it.kind().outcome() != Outcome::Notice)
        {
            return Err(std::io::Error::other(
                "--strict refuses the warnings above, so nothing was written",
            )
            .into());
        }
        Ok(())
    }

    /// Opens the model and prints its warnings.
    pub fn open_and_warn(&self, path: &Path) -> Result<Model> {
        self.open(path)
            .inspect(|model| terminal::warnings(path, model.warnings()))
    }
}
