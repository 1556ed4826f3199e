//! Generates a client from each spec. Only `tuned` has any settings.

use std::time::Duration;

use normkit_codegen::{Error, Generator, OperationSettings};

fn main() -> Result<(), Error> {
    for name in ["forge", "nested", "pages", "records", "todos"] {
        Generator::new(format!("specs/{name}.yaml")).build_as(name)?;
    }
    Generator::new("specs/tuned.yaml")
        .config_file("specs/tuned.toml")
        .operation(
            "getRate",
            OperationSettings::new().poll(Duration::from_secs(5)),
        )
        .build_as("tuned")
}
