//! `normkit inspect`.

use std::process::ExitCode;

use normkit_codegen::Error;

use crate::arguments::Inspect;
use crate::{progress, terminal};

pub fn run(arguments: &Inspect) -> Result<ExitCode, Error> {
    let api = progress::shown(arguments.input.generator(), |generator| generator.analyze())?;
    Ok(terminal::print(&if arguments.json {
        api.to_json()
    } else {
        api.summary()
    }))
}
