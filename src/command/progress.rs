//! The progress bar. It is drawn only on a terminal, and is wiped however the command ends.

use indicatif::{ProgressBar, ProgressStyle};
use std::sync::OnceLock;

/// For the handler of Ctrl-C, which ends the process without dropping anything.
static SHOWN: OnceLock<ProgressBar> = OnceLock::new();

/// A bar for work on these many files. With `is_wanted` false, or for one file, it shows nothing.
pub fn over_files(count: usize, is_wanted: bool) -> ProgressBar {
    if count < 2 || !is_wanted {
        return ProgressBar::hidden();
    }
    // Narrow, so that the `^C` which a terminal echoes after it does not start another line.
    let style = ProgressStyle::with_template("{bar:20} {pos}/{len} files, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = || ProgressBar::new(count as u64).with_style(style);
    SHOWN.get_or_init(bar).clone()
}

pub fn wipe() {
    if let Some(bar) = SHOWN.get() {
        bar.finish_and_clear();
    }
}
