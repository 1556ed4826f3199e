//! Packages the crates, installs the command in both ways, and uses each install as a newcomer does.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use crate::task::packages::publishable;
use crate::task::{Result, Tally, folder, fresh_folder, root, run as run_command};

const VERSION: &str = env!("CARGO_PKG_VERSION");

const SPEC: &str = "\
openapi: 3.1.0
info: {title: Pets, version: '1'}
paths:
  /pets/{id}:
    get:
      operationId: getPet
      parameters: [{name: id, in: path, required: true, schema: {type: integer}}]
      responses:
        200: {description: OK, content: {application/json: {schema: {$ref: '#/components/schemas/Pet'}}}}
components:
  schemas:
    Pet: {type: object, required: [id, name], properties: {id: {type: integer}, name: {type: string}}}
";

/// It has only the generated crate's own dependencies, and so no executor.
const PROGRAM: &str = r#"
use std::task::{Context, Poll, Waker};

fn main() {
    let client = api::normkit::Client::new(std::env::args().nth(1).unwrap()).unwrap();
    let mut call = std::pin::pin!(async { client.get(api::pets::get_pet(7)).await });
    loop {
        match call.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(pet) => return println!("{}", pet.unwrap().name),
            Poll::Pending => std::thread::sleep(std::time::Duration::from_millis(10)),
        }
    }
}
"#;

pub fn run(arguments: &[String]) -> Result<ExitCode> {
    if !arguments.is_empty() {
        return Err("usage: cargo xtask install".into());
    }
    // Outside the repository, or Cargo would take what is unpacked for a part of its workspace.
    let work = tempfile::tempdir()?;
    let work = work.path();
    let mut tally = Tally::default();
    let examples = root().join("examples");
    let (crates, bindings) = (names(root())?, names(&examples)?);
    forget_earlier_packages(&crates)?;
    let mut packaged = cargo(root(), "package --allow-dirty")?;
    packaged.args(selection(&crates));
    tally.record(
        "the workspace is packaged, and its packages build",
        succeed(packaged),
    );
    // The frameworks are slow to build, and CI builds the bindings in `examples`. A lock file would
    // need `normkit` to be in the registry.
    let mut packaged = cargo(
        &examples,
        "package --allow-dirty --no-verify --exclude-lockfile",
    )?;
    packaged.args(selection(&bindings));
    tally.record("the bindings are packaged", succeed(packaged));
    for name in crates.iter().chain(&bindings) {
        tally.record(
            format!("{name} has its metadata and licences"),
            unpack(name, work),
        );
    }
    tally.record(
        "an install from the packages gives a client that runs",
        from_packages(work),
    );
    tally.record(
        "an install from git gives a client that runs",
        from_git(work),
    );
    Ok(tally.finish())
}

fn names(workspace: &Path) -> Result<Vec<String>> {
    let packages = publishable(workspace)?;
    Ok(packages.into_iter().map(|package| package.name).collect())
}

fn selection(names: &[String]) -> impl Iterator<Item = String> {
    names.iter().map(|name| format!("--package={name}"))
}

fn cargo(place: &Path, arguments: &str) -> Result<Command> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .current_dir(place)
        .args(arguments.split(' '))
        .env("CARGO_TARGET_DIR", folder("build")?)
        .env("CARGO_PROFILE_DEV_DEBUG", "false");
    Ok(cargo)
}

fn succeed(mut command: Command) -> Result {
    run_command(&mut command).map(drop)
}

/// Cargo takes a version for unchanging, so it would build each package against the others as an
/// earlier run unpacked and compiled them.
fn forget_earlier_packages(crates: &[String]) -> Result {
    let home = std::env::var_os("CARGO_HOME").ok_or("run this through `cargo xtask`")?;
    let registries = Path::new(&home).join("registry/src").read_dir();
    for registry in registries.into_iter().flatten().flatten() {
        // The registry that `cargo package` makes has no host to be named after.
        if registry.file_name().to_string_lossy().starts_with('-') {
            crates
                .iter()
                .map(|name| registry.path().join(format!("{name}-{VERSION}")))
                .filter(|copy| copy.exists())
                .try_for_each(fs::remove_dir_all)?;
        }
    }
    let mut clean = cargo(root(), "clean")?;
    clean.args(selection(crates));
    succeed(clean)
}

fn unpack(name: &str, work: &Path) -> Result {
    let package = format!("{name}-{VERSION}");
    let archive = folder("build")?.join(format!("package/{package}.crate"));
    // With the time of unpacking, or Cargo would take an earlier build for this one.
    run_command(
        Command::new("tar")
            .arg("-xzmf")
            .arg(&archive)
            .current_dir(work),
    )?;
    fs::remove_file(archive)?;
    let read = |file: &str| fs::read_to_string(work.join(&package).join(file)).unwrap_or_default();
    let manifest = read("Cargo.toml");
    let keys = [
        "description",
        "documentation",
        "license",
        "rust-version",
        "readme",
        "keywords",
        "categories",
    ];
    let is_set = |key: &&str| {
        manifest
            .lines()
            .any(|line| line.starts_with(&format!("{key} = ")) && !line.ends_with("false"))
    };
    let files = [
        ("LICENSE-APACHE", "Apache License"),
        ("LICENSE-MIT", "Permission is hereby"),
        ("README.md", "normkit"),
    ];
    let absent = files
        .into_iter()
        .filter(|(file, words)| !read(file).contains(words));
    let missing: Vec<_> = keys
        .into_iter()
        .filter(|key| !is_set(key))
        .chain(absent.map(|(file, _)| file))
        .collect();
    if missing.is_empty() {
        Ok(())
    } else {
        Err(format!("it lacks {}", missing.join(", ")).into())
    }
}

fn from_packages(work: &Path) -> Result {
    let source = format!("--path=normkit-codegen-{VERSION}");
    use_command(&install(work, "from-packages", &[&source])?)
}

/// It installs the last commit, not the working tree.
fn from_git(work: &Path) -> Result {
    let clone = fresh_folder("install")?;
    run_command(
        Command::new("git")
            .args(["clone", "--quiet"])
            .arg(root())
            .arg(&clone),
    )?;
    let source = format!("--git=file://{}", clone.display());
    use_command(&install(work, "from-git", &[&source, "normkit-codegen"])?)
}

fn install(work: &Path, name: &str, source: &[&str]) -> Result<PathBuf> {
    run_command(
        cargo(work, "install --debug --root")?
            .arg(name)
            .args(source),
    )?;
    Ok(work.join(name).join("bin/normkit"))
}

fn use_command(normkit: &Path) -> Result {
    let empty = tempfile::tempdir()?;
    let api = empty.path().join("api");
    fs::write(empty.path().join("openapi.yaml"), SPEC)?;
    run_command(
        Command::new(normkit)
            .args(["generate", "openapi.yaml", "--out", "api"])
            .current_dir(&empty),
    )?;
    fs::create_dir(api.join("examples"))?;
    fs::write(api.join("examples/pet.rs"), PROGRAM)?;

    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let url = format!("http://{}", listener.local_addr()?);
    let server = std::thread::spawn(move || answer(&listener));
    let printed = run_command(
        cargo(&api, "run --example pet")?
            .arg(url)
            .env("NO_PROXY", no_proxy()),
    )?;
    if printed != "Rex\n" {
        return Err(format!("the program printed {printed:?}").into());
    }
    match server.join().map_err(|_| "the server panicked")??.as_str() {
        "GET /pets/7 HTTP/1.1" => Ok(()),
        other => Err(format!("the server got `{other}`").into()),
    }
}

fn no_proxy() -> String {
    format!(
        "127.0.0.1,{}",
        std::env::var("NO_PROXY").unwrap_or_default()
    )
}

/// Answers one request, and gives its first line.
fn answer(listener: &TcpListener) -> Result<String> {
    const PET: &str = r#"{"id":7,"name":"Rex"}"#;
    let (mut stream, _) = listener.accept()?;
    let lines = BufReader::new(&stream)
        .lines()
        .map_while(std::io::Result::ok);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    write!(
        stream,
        "HTTP/1.1 200 OK\r\nContent-Type: application/json\r\nContent-Length: {}\r\n\r\n{PET}",
        PET.len()
    )?;
    Ok(head.into_iter().next().unwrap_or_default())
}
