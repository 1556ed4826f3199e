//! Generates the client twice: with no settings, and with only the edition.

use normkit_codegen::{Error, Generator};

fn main() -> Result<(), Error> {
    normkit_codegen::build("openapi.yaml")?;
    let second = Generator::new("openapi.yaml").edition(2);
    second.build_as("edition_2")
}
