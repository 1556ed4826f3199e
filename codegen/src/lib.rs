//! Turns an OpenAPI document into a typed normkit client.
//!
//! In `build.rs`:
//!
//! ```no_run
//! fn main() -> Result<(), normkit_codegen::Error> {
//!     normkit_codegen::build("openapi.yaml")
//! }
//! ```
//!
//! and then `normkit::include_api!(mod api);` in the crate. [`Generator`] has the settings. It also
//! writes whole crates, as the `normkit` command does:
//!
//! ```no_run
//! use normkit_codegen::{Generator, Output};
//!
//! let api = Generator::new("openapi.yaml").only(["pets"]).analyze()?;
//! api.write(&Output::package("petstore"))?;
//! # Ok::<(), normkit_codegen::Error>(())
//! ```

mod api;
mod build_script;
mod config;
mod diagnostic;
mod document;
mod emit;
#[cfg(test)]
mod fixture;
mod generator;
mod infer;
mod load;
mod model;
mod output;
mod overrides;
mod paths;
mod pipeline;
mod progress;
mod report;
mod stack;
mod tree;
mod upgrade;

pub use api::Api;
pub use build_script::build;
pub use config::{
    FieldSettings, OperationSettings, PagingSettings, ParameterRole, ParameterSettings, Role,
    SchemaSettings,
};
pub use diagnostic::{Error, Location, Warning};
pub use generator::Generator;
pub use output::{Change, Changes, Output};
pub use progress::Stage;
