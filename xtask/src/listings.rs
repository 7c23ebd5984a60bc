//! `cargo xtask listings`: the manual's Rust programs print what it shows below them.
//!
//! They are doctests too, but a doctest cannot see what it prints.

use crate::build::{Build, output_of};
use crate::folders::{make_empty, sorted_entries};
use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::Path;
use std::process::Command;

/// A `rust` block, and the `text` block right below it.
#[derive(Debug, PartialEq)]
struct Listing<'p> {
    program: &'p str,
    shown: &'p str,
}

pub fn run(root: &Path) -> Result<()> {
    let build = Build::locate(root, None)?;
    let folder = build.directory.join("listings");
    make_empty(&folder)?;
    // The programs read `testdata`, and save beside it.
    output_of(
        Command::new("cp")
            .arg("-r")
            .arg(root.join("testdata"))
            .arg(&folder),
    )?;
    let (source, executable) = (Path::new("listing.rs"), folder.join("listing"));
    let (mut count, mut faults) = (0, Vec::new());
    for path in sorted_entries(&root.join("docs"))? {
        if path.extension().is_none_or(|extension| extension != "md") {
            continue;
        }
        let page = fs::read_to_string(&path)?;
        for (number, Listing { program, shown }) in (1..).zip(listings(&page)) {
            let name = format!("listing {number} of {}", path.display());
            fs::write(folder.join(source), program)?;
            let printed = build
                .compile(&folder, source, &executable, false)
                .and_then(|()| output_of(Command::new(&executable).current_dir(&folder)))
                .context(name.clone())?;
            if printed != shown {
                faults.push(format!("{name} shows:\n{shown}but it prints:\n{printed}"));
            }
            count += 1;
        }
    }
    ensure!(count > 0, "the manual has no Rust program with its output");
    ensure!(faults.is_empty(), faults.join("\n"));
    println!("{count} listings print what the manual shows");
    Ok(())
}

fn listings(page: &str) -> Vec<Listing<'_>> {
    // Prose and blocks take turns.
    let parts = Vec::from_iter(page.split("```").skip(1));
    let pairs = parts.windows(3).step_by(2);
    let adjacent = pairs.filter(|pair| pair[1].trim().is_empty());
    let listings = adjacent.filter_map(|pair| {
        Some(Listing {
            program: pair[0].strip_prefix("rust\n")?,
            shown: pair[2].strip_prefix("text\n")?,
        })
    });
    listings.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_output_belongs_to_the_rust_block_just_before_it() {
        let page = "```rust\na\n```\nAn error reads:\n```text\nA\n```\n\
            ```python\nb\n```\n```text\nB\n```\n\
            ```rust\nc\n```\n\n```text\nC\n```\n";
        let (program, shown) = ("c\n", "C\n");
        assert_eq!(listings(page), [Listing { program, shown }]);
    }
}
