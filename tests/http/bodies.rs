use futures_util::{TryStreamExt, stream};
use normkit::http::{FailureKind, Options, Style};
use normkit::{Bytes, File, Json, Payload, Request};
use serde::Serialize;

use crate::support::{mocked, outgoing, post, status};

/// The content type and the body, escaped, with the multipart boundary written as `B`.
async fn sent(request: Request) -> (String, String) {
    let request = outgoing(Options::new(), request).await.unwrap();
    let Some(body) = request.body().cloned() else {
        return (
            request
                .headers()
                .get("content-type")
                .unwrap_or("none")
                .to_owned(),
            "none".to_owned(),
        );
    };
    let length = body.length();
    let chunks: Vec<Bytes> = body.into_chunks().try_collect().await.unwrap();
    let bytes: Vec<u8> = chunks.iter().flat_map(|chunk| chunk.to_vec()).collect();
    assert!(length.is_none_or(|length| length == bytes.len() as u64));
    let content_type = request.headers().get("content-type").unwrap();
    let boundary = content_type
        .split_once("boundary=")
        .map_or("no boundary", |(_, boundary)| boundary);
    let text = bytes
        .escape_ascii()
        .to_string()
        .replace("\\\"", "\"")
        .replace("\\r\\n", "|");
    (
        content_type.replace(boundary, "B"),
        text.replace(boundary, "B"),
    )
}

fn json(text: &str) -> Json {
    text.parse().unwrap()
}

fn two_chunks(length: Option<u64>) -> Payload {
    Payload::stream(
        stream::iter(["ab", "cd"].map(Ok::<_, std::io::Error>)),
        length,
    )
}

#[tokio::test]
async fn each_kind_of_body_has_its_content_type() {
    let request = || post("/");
    for (request, content_type, body) in [
        (
            request().json(&json(r#"{"b":1,"a":null}"#)),
            "application/json",
            r#"{"b":1,"a":null}"#,
        ),
        (
            request()
                .content_type("application/merge-patch+json")
                .json(&1),
            "application/merge-patch+json",
            "1",
        ),
        (request().content_type("application/json"), "none", "none"),
        (request().text("a b"), "text/plain; charset=utf-8", "a b"),
        (
            request().body([0, 255]).content_type("image/*"),
            "application/octet-stream",
            r"\x00\xff",
        ),
        (
            request().body("x").content_type("image/*, image/png"),
            "image/png",
            "x",
        ),
        (
            request()
                .body(File::new("f", "x").with_content_type("image/gif"))
                .content_type("image/png"),
            "image/gif",
            "x",
        ),
        (
            request().body(two_chunks(None)),
            "application/octet-stream",
            "abcd",
        ),
        (
            request().text("x").header("Content-Type", "text/csv"),
            "text/csv",
            "x",
        ),
    ] {
        assert_eq!(
            sent(request).await,
            (content_type.to_owned(), body.to_owned())
        );
    }
}

#[tokio::test]
async fn a_form_follows_each_fields_style() {
    let fields = json(
        r#"{"name":"Peas & 2+2","shed":false,"remark":null,"crops":["leek","bean"],"size":{"w":3,"h":8}}"#,
    );
    let form = post("/")
        .form(&fields)
        .field_style("size", Style::DEEP_OBJECT);
    assert_eq!(
        sent(form.clone()).await,
        (
            "application/x-www-form-urlencoded".into(),
            "name=Peas+%26+2%2B2&shed=false&crops=leek&crops=bean&size%5Bw%5D=3&size%5Bh%5D=8"
                .into()
        )
    );
    let edited = form
        .form_field("name", &None::<u8>)
        .form_field("size", &None::<u8>)
        .field_style("crops", Style::FORM.explode(false));
    let edited = edited
        .form_field("at", &[1])
        .field_type("at", "application/json");
    assert_eq!(
        sent(edited).await.1,
        "shed=false&crops=leek,bean&at=%5B1%5D"
    );
}

#[tokio::test]
async fn multipart_gives_each_value_its_default_type() {
    #[derive(Serialize)]
    struct Entry {
        title: &'static str,
        remark: Option<String>,
        year: u16,
        camera: Json,
        #[serde(flatten)]
        files: Files,
    }
    #[derive(Serialize)]
    struct Files {
        picture: File,
        drafts: Vec<File>,
    }
    let files = Files {
        picture: File::new("a\"\r\n.png", [0x89, 0x50, 0, 0xFF]),
        drafts: vec!["1".into(), File::new("big", two_chunks(Some(4)))],
    };
    let entry = Entry {
        title: "Dawn",
        remark: None,
        year: 2030,
        camera: json(r#"{"iso":200}"#),
        files,
    };
    let (content_type, body) = sent(
        post("/")
            .multipart(&entry)
            .field_type("picture", "image/png, image/jpeg"),
    )
    .await;
    assert_eq!(content_type, "multipart/form-data; boundary=B");
    let parts: Vec<_> = body.split("--B|Content-Disposition: form-data; ").collect();
    assert_eq!(
        parts,
        [
            "",
            r#"name="title"||Dawn|"#,
            r#"name="year"||2030|"#,
            r#"name="camera"|Content-Type: application/json||{"iso":200}|"#,
            r#"name="picture"; filename="a%22%0D%0A.png"|Content-Type: image/png||\x89P\x00\xff|"#,
            r#"name="drafts"; filename="drafts"|Content-Type: application/octet-stream||1|"#,
            r#"name="drafts"; filename="big"|Content-Type: application/octet-stream||abcd|--B--|"#,
        ]
    );
}

#[tokio::test]
async fn a_part_follows_its_declared_type_or_style() {
    let request = post("/")
        .multipart_field("ids", &[1, 2])
        .multipart_field("tags", &["a b", "c"])
        .field_type("ids", "application/json");
    let (_, body) = sent(request.field_style("tags", Style::FORM.explode(false))).await;
    assert!(
        body.contains("json||[1,2]|") && body.contains(r#""tags"||a b,c|"#),
        "{body}"
    );
}

#[tokio::test]
async fn a_body_that_cannot_be_written_is_refused() {
    let nested = std::collections::BTreeMap::from([("inner", File::new("f", "x"))]);
    for (request, fault) in [
        (post("/").form(&[1]), "must be a struct or a map"),
        (
            post("/").json(&File::new("f", two_chunks(None))),
            "a stream can only be",
        ),
        (
            post("/").multipart_field("outer", &nested),
            "`outer` has a file inside an object",
        ),
        (
            post("/").multipart_field("f", &File::from("x").with_content_type("a\r\nb: c")),
            "control character",
        ),
    ] {
        let failure = outgoing(Options::new(), request).await.unwrap_err();
        assert!(
            failure.kind() == FailureKind::Request && failure.to_string().contains(fault),
            "{failure}"
        );
    }
}

#[tokio::test]
async fn a_stream_is_sent_once() {
    let (caller, mock) = mocked(Options::new(), |_, request| {
        drop(request.body().cloned().map(Payload::into_chunks));
        status(200)
    });
    let request = post("/").body(two_chunks(None));
    caller.send(request.clone()).await.unwrap();
    assert!(
        caller
            .send(request)
            .await
            .unwrap_err()
            .to_string()
            .contains("already sent")
    );
    assert_eq!(mock.sent().len(), 1);
}

#[tokio::test]
async fn an_object_in_a_form_is_json_unless_it_has_a_style() {
    let fields = json(r#"{"id":"a","address":{"zip":"9+1 2"},"stops":[{"x":1},{"x":2}]}"#);
    let expected = "id=a&address=%7B%22zip%22%3A%229%2B1+2%22%7D&stops=%7B%22x%22%3A1%7D&stops=%7B%22x%22%3A2%7D";
    assert_eq!(sent(post("/").form(&fields)).await.1, expected);
    assert_eq!(
        post("/").query_string(&fields, Style::FORM).url().unwrap(),
        format!("/?{expected}")
    );
    let styled = post("/")
        .form_field("address", &fields["address"])
        .field_style("address", Style::FORM);
    assert_eq!(sent(styled).await.1, "zip=9%2B1%202");
}

#[tokio::test]
async fn a_json_part_is_valid_json_and_a_style_wins_over_a_type() {
    let request = post("/")
        .multipart_field("a", "x")
        .field_type("a", "application/json")
        .multipart_field("b", &[1, 2])
        .field_type("b", "application/json")
        .field_style("b", Style::FORM.explode(false))
        .multipart_field("c", "x")
        .field_type("c", r#"text/*;q=1, text/csv; note="a,json", text/plain"#);
    let (_, body) = sent(request).await;
    assert_eq!(
        body.split("--B|Content-Disposition: form-data; ")
            .collect::<Vec<_>>(),
        [
            "",
            r#"name="a"|Content-Type: application/json||"x"|"#,
            r#"name="b"||1,2|"#,
            r#"name="c"|Content-Type: text/csv; note="a,json"||x|--B--|"#,
        ]
    );
}
