//! `normkit inspect`.

use std::process::ExitCode;

use normkit_codegen::Error;

use crate::arguments::Inspect;
use crate::{progress, terminal};

pub fn run(arguments: &Inspect) -> Result<ExitCode, Error> {
    let api = progress::shown(arguments.input.generator(), |generator| generator.analyze())?;
    let Some(path) = &arguments.html else {
        return Ok(terminal::print(
            &match (arguments.json, arguments.mermaid) {
                (true, _) => api.to_json(),
                (_, true) => api.to_mermaid(),
                _ => api.to_text(),
            },
        ));
    };
    let file = path.display();
    Ok(match std::fs::write(path, api.to_html()) {
        Ok(()) => {
            terminal::status("Wrote", format_args!("`{file}`: {}", api.summary()));
            ExitCode::SUCCESS
        }
        Err(error) => terminal::fail(format_args!("cannot write `{file}`: {error}")),
    })
}
