//! Installs and starts each third-party server, in an empty folder of its own.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::sources;
use crate::task::{Result, Server, free_port, install, run};

pub fn json_server(home: &Path) -> Result<Server> {
    let modules = install::npm("json-server", &["json-server@0.17.4"])?;
    fs::copy(sources().join("json-server/db.json"), home.join("db.json"))?;
    let mut command = Command::new(modules.join(".bin/json-server"));
    start(
        "json-server",
        home,
        command.args(["db.json", "--host", "127.0.0.1", "--port"]),
    )
}

pub fn django(home: &Path) -> Result<Server> {
    let programs = install::python(
        "django",
        &["djangorestframework==3.18.3", "drf-spectacular==0.30.0"],
    )?;
    start(
        "django",
        home,
        Command::new(programs.join("python")).arg(sources().join("django/app.py")),
    )
}

pub fn kinto(home: &Path) -> Result<Server> {
    let kinto = install::python("kinto", &["kinto==26.5.0"])?.join("kinto");
    let in_memory = ["--backend", "memory", "--cache-backend", "memory"];
    run(Command::new(&kinto)
        .current_dir(home)
        .args(["init", "--ini", "./kinto.ini", "--host", "127.0.0.1"])
        .args(in_memory))?;
    start(
        "kinto",
        home,
        Command::new(kinto).args(["start", "--ini", "./kinto.ini", "--port"]),
    )
}

pub fn jupyter(home: &Path) -> Result<Server> {
    let mut command = Command::new(
        install::python("jupyter", &["jupyter-server==2.21.3"])?.join("jupyter-server"),
    );
    for variable in [
        "JUPYTER_CONFIG_DIR",
        "JUPYTER_DATA_DIR",
        "JUPYTER_RUNTIME_DIR",
    ] {
        command.env(variable, home.join(".state"));
    }
    let settings = [
        "--IdentityProvider.token=t",
        "--FileContentsManager.delete_to_trash=False",
    ];
    start(
        "jupyter",
        home,
        command
            .args(settings)
            .args(["--allow-root", "--ip", "127.0.0.1", "--port"]),
    )
}

pub fn prism(home: &Path) -> Result<Server> {
    let mut command =
        Command::new(install::npm("prism", &["@stoplight/prism-cli@5.14.2"])?.join(".bin/prism"));
    command.arg("mock").arg(sources().join("prism/spec.yaml"));
    start(
        "prism",
        home,
        command.args(["--errors", "--multiprocess=false", "-h", "127.0.0.1", "-p"]),
    )
}

pub fn powerdns(home: &Path) -> Result<Server> {
    const SCHEMA: &str = "/usr/share/pdns-backend-sqlite3/schema/schema.sqlite3.sql";
    if !Path::new(SCHEMA).exists() {
        return Err("this needs Debian's packages pdns-server and pdns-backend-sqlite3".into());
    }
    let create = "import sqlite3, sys; \
        sqlite3.connect('zones.db').executescript(open(sys.argv[1]).read())";
    run(Command::new("python3")
        .current_dir(home)
        .args(["-c", create, SCHEMA]))?;

    let port = free_port()?;
    let mut command = Command::new("/usr/sbin/pdns_server");
    command
        .current_dir(home)
        .args(["--no-config", "--daemon=no", "--guardian=no"])
        .args(["--disable-syslog", "--socket-dir=."])
        .args(["--launch=gsqlite3", "--gsqlite3-database=zones.db"])
        .args(["--gsqlite3-dnssec=yes", "--api=yes", "--api-key=k"])
        // Otherwise it asks its makers' name servers whether its version is safe.
        .arg("--security-poll-suffix=")
        // With its own caches on, an answer could change between two mutations.
        .args(["--domain-metadata-cache-ttl=0", "--dnssec-key-cache-ttl=0"])
        .args(["--local-address=127.0.0.1", "--webserver-address=127.0.0.1"])
        .arg(format!("--local-port={}", free_port()?))
        .arg(format!("--webserver-port={port}"));
    Server::start("powerdns", port, &mut command)
}

pub fn prefect(home: &Path) -> Result<Server> {
    let mut command =
        Command::new(install::python("prefect", &["prefect==3.9.8"])?.join("prefect"));
    command
        .env("PREFECT_HOME", home)
        .env("DO_NOT_TRACK", "1")
        .args(["server", "start", "--no-ui", "--analytics-off"])
        // Its services, such as the scheduler, would change records between two mutations.
        .args(["--no-services", "--host", "127.0.0.1", "--port"]);
    start("prefect", home, &mut command)
}

/// Starts `command` with a free port as its last argument.
fn start(name: &str, home: &Path, command: &mut Command) -> Result<Server> {
    let port = free_port()?;
    Server::start(name, port, command.current_dir(home).arg(port.to_string()))
}
