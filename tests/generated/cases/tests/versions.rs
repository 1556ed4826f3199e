//! What only Swagger 2.0, or only the newest versions of OpenAPI, can say.

use normkit::{Events, File, Json};
use normkit_cases::earliest;
use normkit_cases::latest::types::{Dog, Pet, Stray};
use normkit_cases::latest::{calls, servers};

use crate::support::{Server, round_trip, sent};

#[tokio::test]
async fn swagger_separates_values_anywhere_and_fixes_media_types_by_parameters() {
    let request = sent(earliest::calls::fill([1, 2], &5).x_sizes(["s", "m"])).await;
    assert_eq!(request.line, "PUT /bins/1%202");
    assert_eq!(
        ["x-sizes", "accept", "content-type"].map(|name| request.header(name).unwrap()),
        [
            "s|m",
            "application/vnd.shed.v2+json",
            "application/vnd.shed.bin+json"
        ]
    );
}

#[tokio::test]
async fn reserved_characters_in_a_path_stay_within_their_segment() {
    assert_eq!(
        sent(calls::pet("a:b@c/d?")).await.line,
        "GET /pets/a:b@c%2Fd%3F"
    );
}

#[tokio::test]
async fn a_spec_refers_to_itself_by_its_own_address() {
    let server = Server::start();
    server.answer(200, r#"{"kind":"dog","friend":null}"#);
    let pet = server.client().send(calls::pet("a")).await.unwrap();
    assert!(matches!(pet, Pet::Dog(Dog { friend: None, .. })));
}

#[test]
fn the_default_mapping_takes_a_missing_or_unlisted_tag() {
    for json in [r#"{"legs":3}"#, r#"{"kind":"newt","legs":3}"#] {
        assert!(matches!(
            round_trip(json),
            Pet::Stray(Stray { legs: Some(3), .. })
        ));
    }
}

#[test]
fn a_mapping_leaves_the_name_of_the_schema_as_a_tag() {
    assert!(matches!(
        round_trip(r#"{"kind":"Dog","friend":null}"#),
        Pet::Dog(_)
    ));
}

#[tokio::test]
async fn a_part_without_a_type_or_with_a_binary_encoding_is_a_file() {
    let body = calls::upload::Body::new(File::new("a.raw", [0xff]))
        .crops([[0xfe]])
        .thumb([0xfd])
        .notes("[1]".parse::<Json>().unwrap())
        .caption("Rex");
    let parts = sent(calls::upload(&body)).await.parts();
    let contents: Vec<_> = parts.iter().map(|(_, content)| &content[..]).collect();
    assert_eq!(contents, [&[0xff][..], &[0xfe], &[0xfd], b"[1]", b"Rex"]);
    assert!(parts[2].0.ends_with("content-type: image/png"));
}

#[tokio::test]
async fn the_data_of_an_event_has_the_type_of_its_content() {
    let server = Server::start();
    let event = b"data: {\"kind\":\"dog\",\"friend\":{\"legs\":3}}\n\n";
    server.answer_with(200, "text/event-stream", event);
    let mut dogs: Events<Dog> = server.client().send(calls::barks()).await.unwrap();
    let dog = dogs.event().await.unwrap().unwrap();
    assert_eq!(dog.data.friend.unwrap().legs, Some(3));
}

#[test]
fn a_server_is_called_by_its_name() {
    assert_eq!(servers::PREVIEW, "https://next.kennel.invalid");
}
