//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueHint};
use normkit_codegen::{Generator, Output};

const EXAMPLES: &str = "\
Examples:
  normkit generate openapi.yaml --out api    Write a client crate
  normkit inspect openapi.yaml               See the entities and resources, and why

Exit status: 0 on success, 1 on bad input or drift, 2 on bad usage.
Set NO_COLOR to turn colours off.";

const GENERATE_EXAMPLES: &str = "\
Examples:
  normkit generate openapi.yaml --out api
  normkit generate http://localhost:8000/openapi.json --out src/api --module
  normkit generate github.json --out github --only issues,pulls
  normkit generate vendor.yaml --overlay fixes.yaml --out vendor
  gzip -dc spec.json.gz | normkit generate - --out api
  normkit generate openapi.yaml --out api --check";

const INSPECT_EXAMPLES: &str = "\
Examples:
  normkit inspect openapi.yaml
  normkit inspect openapi.yaml --json | jq .warnings
  normkit inspect openapi.yaml --html report.html";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  normkit completions bash > ~/.local/share/bash-completion/completions/normkit
  normkit completions fish > ~/.config/fish/completions/normkit.fish";

/// Turns an OpenAPI document into a typed Rust client with one copy of each record.
#[derive(Parser)]
#[command(name = "normkit", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Write a client for a spec
    #[command(after_help = GENERATE_EXAMPLES)]
    Generate(Generate),
    /// Report what would be generated, and why
    #[command(after_help = INSPECT_EXAMPLES)]
    Inspect(Inspect),
    /// Print a script that completes normkit's arguments in a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Generate {
    /// The folder to write to
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub out: PathBuf,
    /// The name of the crate [default: the folder's name]
    #[arg(long, value_name = "CRATE")]
    name: Option<String>,
    /// Write source files alone, starting from mod.rs, instead of a crate
    #[arg(long)]
    module: bool,
    /// Where the crate finds normkit [default: as before, or this program's source]
    #[arg(long, value_name = "PATH|GIT_URL|VERSION")]
    runtime: Option<String>,
    /// Write nothing, and exit with 1 if the output is out of date
    #[arg(long)]
    pub check: bool,
    /// Print nothing but errors
    #[arg(short, long, conflicts_with = "verbose")]
    pub quiet: bool,
    /// Print every warning, and each file that changes
    #[arg(short, long)]
    pub verbose: bool,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
pub struct Inspect {
    /// Print the report as JSON
    #[arg(long, group = "format")]
    pub json: bool,
    /// Print the entities and their relations as a Mermaid flowchart
    #[arg(long, group = "format")]
    pub mermaid: bool,
    /// Write the report as one page, with a searchable picture
    #[arg(long, group = "format", value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub html: Option<PathBuf>,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
pub struct Input {
    /// A file, an http(s) URL, or - for standard input: Swagger 2.0 or OpenAPI 3, in JSON or YAML
    #[arg(value_hint = ValueHint::FilePath)]
    spec: PathBuf,
    /// The settings [default: normkit.toml beside the spec or in the working directory]
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    config: Option<PathBuf>,
    /// Keep only these tags, operation ids or paths, and the types that they need
    #[arg(
        long,
        value_name = "TAG,...",
        value_delimiter = ',',
        help_heading = "Input"
    )]
    only: Vec<String>,
    /// Correct the spec with an OpenAPI Overlay first (repeatable)
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    overlay: Vec<PathBuf>,
    /// Follow references into this folder too (repeatable)
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Input")]
    allow_dir: Vec<PathBuf>,
    /// Follow references to http(s) URLs
    #[arg(long, help_heading = "Input")]
    allow_remote: bool,
}

impl Input {
    pub fn generator(&self) -> Generator {
        let is_url = |text: &str| {
            ["http://", "https://"]
                .iter()
                .any(|scheme| text.to_ascii_lowercase().starts_with(scheme))
        };
        let mut generator = match self.spec.to_str() {
            Some("-") => Generator::from_stdin(),
            Some(url) if is_url(url) => Generator::from_url(url),
            _ => Generator::new(&self.spec),
        };
        generator = self.config.iter().fold(generator, Generator::config_file);
        generator = self.overlay.iter().fold(generator, Generator::overlay);
        generator = self.allow_dir.iter().fold(generator, Generator::allow_dir);
        if self.allow_remote {
            generator = generator.allow_remote();
        }
        generator.only(&self.only)
    }
}

impl Generate {
    pub fn output(&self) -> Output {
        let output = if self.module {
            Output::module(&self.out)
        } else {
            Output::package(&self.out)
        };
        let output = self.name.iter().fold(output, Output::name);
        self.runtime.iter().fold(output, Output::runtime)
    }
}
