//! Wall time, CPU time and peak memory of whole processes.

use crate::workspace::{Workspace, text};
use anyhow::{Context, Result, bail, ensure};
use std::ffi::{OsStr, OsString};
use std::process::{Command, Stdio};
use std::time::Instant;

pub type Job = Vec<OsString>;

pub fn job(program: impl AsRef<OsStr>, arguments: &[&OsStr]) -> Job {
    [program.as_ref()]
        .iter()
        .chain(arguments)
        .map(OsString::from)
        .collect()
}

#[derive(Clone, Copy)]
pub struct Measure {
    pub seconds: f64,
    pub cpu_seconds: f64,
    pub peak_bytes: f64,
}

impl Measure {
    /// Its wall time, CPU time and memory, as multiples of the other's.
    pub fn against(self, other: Self) -> String {
        format!(
            "wall {:.2}, CPU {:.2}, memory {:.2}",
            self.seconds / other.seconds,
            self.cpu_seconds / other.cpu_seconds,
            self.peak_bytes / other.peak_bytes
        )
    }
}

/// The median of each job. They take turns, so that a busy moment costs them all alike.
pub fn medians<const N: usize>(
    workspace: &Workspace,
    rounds: usize,
    jobs: [Job; N],
) -> Result<[Measure; N]> {
    let mut runs = [const { Vec::new() }; N];
    for _ in 0..rounds {
        for (job, runs) in jobs.iter().zip(&mut runs) {
            runs.push(once(workspace, job)?);
        }
    }
    Ok(runs.map(|mut runs| {
        runs.sort_by(|a: &Measure, b| a.seconds.total_cmp(&b.seconds));
        runs[runs.len() / 2]
    }))
}

fn once(workspace: &Workspace, job: &Job) -> Result<Measure> {
    // Replacing a file waits for the disk, which says nothing about the code.
    for name in ["out.ifcxml", "out.ifc", "out.csv"]
        .map(|name| workspace.scratch.join(name))
        .iter()
        .filter(|path| path.exists())
    {
        std::fs::remove_file(name)?;
    }
    let start = Instant::now();
    let output = Command::new("/usr/bin/time")
        .args(["-f", "%M %U %S"])
        .args(job)
        .stdout(Stdio::null())
        .output();
    let seconds = start.elapsed().as_secs_f64();
    let output = output.context("cannot run GNU time")?;
    let report = text(&output.stderr);
    // These give a verdict through their status.
    let is_verdict = output.status.code() == Some(1) && (job[1] == "validate" || job[1] == "diff");
    ensure!(
        output.status.success() || is_verdict,
        "{job:?} failed: {report}"
    );
    let figures = report.lines().last().unwrap_or_default().split(' ');
    let [kibibytes, user, system] = figures.map(str::parse).collect::<Result<Vec<f64>, _>>()?[..]
    else {
        bail!("GNU time printed {report}");
    };
    Ok(Measure {
        seconds,
        cpu_seconds: user + system,
        peak_bytes: kibibytes * 1024.0,
    })
}

/// The mean seconds of many short runs, with nothing around the process.
pub fn mean(rounds: usize, job: &Job, before_each: impl Fn()) -> Result<f64> {
    let mut total = 0.0;
    for _ in 0..rounds {
        before_each();
        let start = Instant::now();
        ensure!(
            Command::new(&job[0]).args(&job[1..]).status()?.success(),
            "{job:?} failed"
        );
        total += start.elapsed().as_secs_f64();
    }
    Ok(total / rounds as f64)
}
