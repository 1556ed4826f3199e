//! `normkit generate`.

use std::process::ExitCode;
use std::time::Instant;

use normkit_codegen::{Change, Changes, Error, Generator, Warning};

use crate::arguments::Generate;
use crate::progress;
use crate::terminal::{self, count};

/// How many warnings, and how many files that have drifted, are shown without `--verbose`.
const MOST_SHOWN: usize = 10;

pub fn run(arguments: &Generate) -> Result<ExitCode, Error> {
    let started = Instant::now();
    let generate = |generator: Generator| {
        let api = generator.analyze()?;
        let output = arguments.output();
        let changes = if arguments.check {
            api.check(&output)
        } else {
            api.write(&output)
        }?;
        // The process is about to end, and freeing a large spec piece by piece takes a while.
        Ok((std::mem::ManuallyDrop::new(api), changes))
    };
    let generator = arguments.input.generator();
    let (api, changes) = if arguments.quiet {
        generate(generator)
    } else {
        progress::shown(generator, generate)
    }?;

    let most = if arguments.verbose {
        usize::MAX
    } else {
        MOST_SHOWN
    };
    let out = arguments.out.display();
    if arguments.check && !changes.files.is_empty() {
        let status = terminal::fail(format_args!(
            "`{out}` is out of date: {} would change",
            count(changes.files.len(), "file")
        ));
        list_files(&changes, most);
        terminal::note("run the same command without `--check` to update it");
        return Ok(status);
    }
    if arguments.quiet {
        return Ok(ExitCode::SUCCESS);
    }
    if arguments.check {
        terminal::status("Checked", format_args!("`{out}` is up to date"));
        return Ok(ExitCode::SUCCESS);
    }
    list_warnings(api.warnings(), most);
    if arguments.verbose {
        list_files(&changes, most);
    }
    changes.notes.iter().for_each(terminal::note);
    if api.edition().is_none() {
        terminal::note(
            "no edition is set; with `edition = 2` in normkit.toml, views are checked after mutations",
        );
    }
    terminal::status("Generated", api.summary());
    let seconds = started.elapsed().as_secs_f32();
    terminal::status(
        "Finished",
        format_args!(
            "`{out}` in {seconds:.2}s: {}",
            totals(&changes, api.warnings().len())
        ),
    );
    Ok(ExitCode::SUCCESS)
}

fn list_warnings(warnings: &[Warning], most: usize) {
    for warning in warnings.iter().take(most) {
        terminal::tell(format_args!("{warning:#}\n"));
    }
    if warnings.len() > most {
        terminal::note(format_args!(
            "{} not shown; `--verbose` shows all",
            count(warnings.len() - most, "more warning")
        ));
    }
}

fn list_files(changes: &Changes, most: usize) {
    for (path, change) in changes.files.iter().take(most) {
        let word = match change {
            Change::Added => "added",
            Change::Removed => "removed",
            _ => "modified",
        };
        terminal::tell(format_args!("{word:>12} {path}"));
    }
    if changes.files.len() > most {
        terminal::tell(format_args!(
            "{:>12} {} more",
            "and",
            changes.files.len() - most
        ));
    }
}

fn totals(changes: &Changes, warnings: usize) -> String {
    let removed = changes
        .files
        .iter()
        .filter(|(_, change)| *change == Change::Removed)
        .count();
    let mut totals = match changes.files.len() - removed {
        0 if removed == 0 => "no file changed".to_owned(),
        written => format!("{} written", count(written, "file")),
    };
    if removed > 0 {
        totals += &format!(", {removed} removed");
    }
    if warnings > 0 {
        totals += &format!(", {}", count(warnings, "warning"));
    }
    totals
}
