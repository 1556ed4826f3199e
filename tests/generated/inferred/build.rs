//! Generates a client from each spec. Only `tuned` and those in folders have any settings.

use std::time::Duration;

use normkit_codegen::{Error, Generator, OperationSettings};

fn main() -> Result<(), Error> {
    for name in ["forge", "nested", "pages", "records", "todos"] {
        Generator::new(format!("specs/{name}.yaml")).build_as(name)?;
    }
    editions()?;
    identity()?;
    Generator::new("specs/tuned.yaml")
        .config_file("specs/tuned.toml")
        .operation(
            "getRate",
            OperationSettings::new().poll(Duration::from_secs(5)),
        )
        .build_as("tuned")
}

fn identity() -> Result<(), Error> {
    let spec = |name: &str| Generator::new(format!("specs/identity/{name}.yaml"));
    for name in [
        "articles", "boards", "kites", "ports", "queues", "quilts", "sheds",
    ] {
        spec(name)
            .edition(2)
            .build_as(&format!("identity-{name}"))?;
    }
    for name in ["articles", "ports", "queues"] {
        spec(name).build_as(&format!("identity-first-{name}"))?;
    }
    Ok(())
}

fn editions() -> Result<(), Error> {
    let spec = |name: &str| Generator::new(format!("specs/edition/{name}.yaml"));
    for name in ["acts", "boats", "mail", "owls", "shopping"] {
        spec(name).build_as(&format!("first-{name}"))?;
        spec(name).edition(2).build_as(&format!("second-{name}"))?;
    }
    for name in ["acts", "owls"] {
        spec(name)
            .verify(true)
            .build_as(&format!("verified-{name}"))?;
    }
    let verify = |verifies| OperationSettings::new().verify(verifies);
    let (second, count) = (spec("owls").edition(2), "POST /owls/count");
    let off = second.clone().verify(false);
    off.build_as("off-owls")?;
    off.operation(count, verify(true))
        .build_as("opted-in-owls")?;
    second
        .operation(count, verify(false))
        .build_as("exempt-owls")?;
    spec("moths")
        .edition(2)
        .operation("GET /moths.names", OperationSettings::new().max_pages(2))
        .build_as("second-moths")
}
