//! Generates the client, with no settings.

fn main() -> Result<(), normkit_codegen::Error> {
    normkit_codegen::build("openapi.yaml")
}
