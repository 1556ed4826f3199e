//! Specs and references at URLs, served on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::mpsc::{Receiver, channel};

use crate::project::{Project, SPEC, assert_has};

/// Serves each body at its path; one that starts with `/` is a redirect. Gives the origin, and the
/// paths that are asked for.
fn serve(files: &[(&str, &str)]) -> (String, Receiver<String>) {
    let files: Vec<_> = files
        .iter()
        .map(|(path, body)| (path.to_string(), body.to_string()))
        .collect();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let origin = format!("http://{}", listener.local_addr().unwrap());
    let (sender, asked) = channel();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head: Vec<_> = BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .collect();
            let path = head[0].split(' ').nth(1).unwrap();
            let (status, body) = match files.iter().find(|(known, _)| known == path) {
                Some((_, target)) if target.starts_with('/') => {
                    (format!("302 Found\r\nlocation: {target}"), "")
                }
                Some((_, body)) => ("200 OK".to_owned(), body.as_str()),
                None => ("404 Not Found".to_owned(), ""),
            };
            let _ = sender.send(path.to_owned());
            write!(
                stream,
                "HTTP/1.1 {status}\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{body}",
                body.len()
            )
            .unwrap();
        }
    });
    (origin, asked)
}

const PET: &str = "{type: object, properties: {legs: {type: integer}}}";

fn with_pet_at(reference: &str) -> String {
    SPEC.replace(PET, &format!("{{$ref: '{reference}'}}"))
}

#[test]
fn a_spec_at_a_url_brings_the_files_beside_it() {
    let (origin, _asked) = serve(&[
        ("/latest", "/v2/spec"),
        ("/v2/spec", &with_pet_at("pet.yaml")),
        ("/v2/pet.yaml", PET),
    ]);
    let project = Project::new();
    project.run(0, "generate spec.yaml --out a/api");
    project.run(0, &format!("generate {origin}/latest --out b/api"));
    assert_eq!(project.files("a"), project.files("b"));
}

#[test]
fn a_remote_reference_is_fetched_only_when_allowed() {
    let (origin, asked) = serve(&[("/pet.yaml", PET)]);
    let project = Project::new();
    project.write("remote.yaml", &with_pet_at(&format!("{origin}/pet.yaml")));
    assert_has(
        &project.run(0, "generate remote.yaml --out b/api").stderr,
        "--allow-remote",
    );
    assert_eq!(asked.try_iter().count(), 0);

    project.run(0, "generate spec.yaml --out a/api");
    project.run(0, "generate remote.yaml --out b/api --allow-remote");
    assert_eq!(project.files("a"), project.files("b"));
    assert_eq!(asked.try_iter().count(), 1);
}

#[test]
fn a_remote_spec_reaches_no_local_file_and_nothing_above_its_folder() {
    let project = Project::new();
    project.write("pet.yaml", PET);
    let local = with_pet_at(&format!("file://{}", project.path("pet.yaml").display()));
    let (origin, asked) = serve(&[
        ("/v2/a", &local),
        ("/v2/b", &with_pet_at("../pet.yaml")),
        ("/pet.yaml", PET),
    ]);
    assert_has(
        &project
            .run(
                0,
                &format!("generate {origin}/v2/a --out api --allow-remote --allow-dir ."),
            )
            .stderr,
        "not an http or https URL",
    );
    assert_has(
        &project
            .run(0, &format!("generate {origin}/v2/b --out api"))
            .stderr,
        "--allow-remote",
    );
    assert_eq!(Vec::from_iter(asked.try_iter()), ["/v2/a", "/v2/b"]);
}

#[test]
fn a_failed_fetch_names_the_cause_and_no_credential() {
    let (origin, _asked) = serve(&[
        ("/docs", "<html><body>Swagger UI</body></html>"),
        ("/loop", "/loop"),
    ]);
    let project = Project::new();
    let with_login = origin.replace("://", "://user:hunter2@");
    let message = project
        .run(1, &format!("inspect {with_login}/gone?token=hunter2"))
        .stderr;
    assert_has(
        &message,
        &format!("cannot fetch `{origin}/gone`: the server answered 404"),
    );
    assert!(!message.contains("hunter2"));
    assert_has(
        &project.run(1, &format!("inspect {origin}/docs")).stderr,
        "is an HTML page",
    );
    assert_has(
        &project.run(1, &format!("inspect {origin}/loop")).stderr,
        "redirects",
    );
}
