use normkit::http::{FailureKind, Location, Style};
use normkit::{Json, Maybe, Method, Request};

fn get(template: &str) -> Request {
    Request::new(Method::GET, template)
}

fn json(text: &str) -> Json {
    text.parse().unwrap()
}

/// The columns of the "Style Examples" table of OpenAPI 3.1.1.
fn colors() -> [Json; 3] {
    [
        r#""blue""#,
        r#"["blue","black","brown"]"#,
        r#"{"R":100,"G":200,"B":150}"#,
    ]
    .map(json)
}

#[test]
fn path_styles_follow_the_openapi_table() {
    for (style, expected) in [
        (
            Style::SIMPLE,
            ["blue", "blue,black,brown", "R,100,G,200,B,150"],
        ),
        (
            Style::SIMPLE.explode(true),
            ["blue", "blue,black,brown", "R=100,G=200,B=150"],
        ),
        (
            Style::LABEL,
            [".blue", ".blue,black,brown", ".R,100,G,200,B,150"],
        ),
        (
            Style::LABEL.explode(true),
            [".blue", ".blue.black.brown", ".R=100.G=200.B=150"],
        ),
        (
            Style::MATRIX,
            [
                ";color=blue",
                ";color=blue,black,brown",
                ";color=R,100,G,200,B,150",
            ],
        ),
        (
            Style::MATRIX.explode(true),
            [
                ";color=blue",
                ";color=blue;color=black;color=brown",
                ";R=100;G=200;B=150",
            ],
        ),
    ] {
        let written = colors().map(|color| {
            get("{color}")
                .path_with("color", &color, style)
                .url()
                .unwrap()
        });
        assert_eq!(written, expected);
    }
}

#[test]
fn query_styles_follow_the_openapi_table() {
    for (style, expected) in [
        (
            Style::FORM,
            [
                "?color=blue",
                "?color=blue&color=black&color=brown",
                "?R=100&G=200&B=150",
            ],
        ),
        (
            Style::FORM.explode(false),
            [
                "?color=blue",
                "?color=blue,black,brown",
                "?color=R,100,G,200,B,150",
            ],
        ),
        (
            Style::SPACE_DELIMITED,
            [
                "?color=blue",
                "?color=blue%20black%20brown",
                "?color=R%20100%20G%20200%20B%20150",
            ],
        ),
        (
            Style::PIPE_DELIMITED,
            [
                "?color=blue",
                "?color=blue%7Cblack%7Cbrown",
                "?color=R%7C100%7CG%7C200%7CB%7C150",
            ],
        ),
        (
            Style::TAB_DELIMITED,
            [
                "?color=blue",
                "?color=blue%09black%09brown",
                "?color=R%09100%09G%09200%09B%09150",
            ],
        ),
        (
            Style::DEEP_OBJECT,
            [
                "?color=blue",
                "?color%5B%5D=blue&color%5B%5D=black&color%5B%5D=brown",
                "?color%5BR%5D=100&color%5BG%5D=200&color%5BB%5D=150",
            ],
        ),
    ] {
        assert_eq!(
            colors().map(|color| get("").query_with("color", &color, style).url().unwrap()),
            expected
        );
    }
}

#[test]
fn escaping_and_empty_values_follow_rfc_6570() {
    let keys = json(r#"{"semi":";","dot":".","comma":","}"#);
    let path = |value: &Json, style| {
        get("X{keys}")
            .path_with("keys", value, style)
            .url()
            .unwrap()
    };
    assert_eq!(path(&keys, Style::SIMPLE), "Xsemi,%3B,dot,.,comma,%2C");
    assert_eq!(
        path(&keys, Style::LABEL.explode(true)),
        "X.semi=%3B.dot=..comma=%2C"
    );
    assert_eq!(
        path(&keys, Style::MATRIX.explode(true)),
        "X;semi=%3B;dot=.;comma=%2C"
    );
    assert_eq!(
        path(&"Hello World!".into(), Style::SIMPLE),
        "XHello%20World%21"
    );
    assert_eq!(
        path(&"Hello World!".into(), Style::SIMPLE.allow_reserved()),
        "XHello%20World!"
    );
    assert_eq!(path(&"".into(), Style::MATRIX), "X;keys");
    assert_eq!(path(&"".into(), Style::LABEL), "X.");
    assert_eq!(path(&json("[]"), Style::LABEL), "X");
    assert_eq!(
        get("")
            .query("empty", "")
            .query("none", &json("[]"))
            .url()
            .unwrap(),
        "?empty="
    );
}

#[test]
fn a_separator_is_bare_and_its_twin_in_a_value_is_escaped() {
    let request = get("/albums")
        .query_with("label", &["a,b", "c"], Style::FORM.explode(false))
        .query("sort", "+age");
    assert_eq!(request.url().unwrap(), "/albums?label=a%2Cb,c&sort=%2Bage");
}

#[test]
fn reserved_characters_stay_unless_they_would_end_the_value() {
    let request = get("/{a}").path_with("a", "x:y/z?#", Style::SIMPLE.allow_reserved());
    let request = request.query_with("q", "a/b:c?%2F%&d=[+]#", Style::FORM.allow_reserved());
    assert_eq!(
        request.url().unwrap(),
        "/x:y%2Fz%3F%23?q=a/b:c?%2F%25%26d=%5B%2B%5D%23"
    );
}

#[test]
fn deep_objects_nest() {
    let filter = json(r#"{"a":{"b":1,"no":null},"items":[{"x":1},{"x":2}]}"#);
    let url = get("")
        .query_with("f", &filter, Style::DEEP_OBJECT)
        .url()
        .unwrap();
    assert_eq!(
        url.replace("%5B", "[").replace("%5D", "]"),
        "?f[a][b]=1&f[items][0][x]=1&f[items][1][x]=2"
    );
}

#[test]
fn content_typed_parameters_are_json_text() {
    let request = get("/{p}").path_with("p", "a", Style::JSON).query_with(
        "q",
        &json(r#"{"a":[1,null]}"#),
        Style::JSON,
    );
    assert_eq!(
        request.url().unwrap(),
        "/%22a%22?q=%7B%22a%22%3A%5B1%2Cnull%5D%7D"
    );
    assert_eq!(
        get("/")
            .query_string(&json(r#"{"a":"b c","d":[1,2]}"#), Style::FORM)
            .url()
            .unwrap(),
        "/?a=b+c&d=1&d=2"
    );
    assert_eq!(
        get("/").query_string(&[1], Style::JSON).url().unwrap(),
        "/?%5B1%5D"
    );
}

#[test]
fn numbers_keep_their_digits() {
    let request = get("/{id}")
        .path("id", &u128::MAX)
        .query("a", &0.1_f32)
        .query("b", &5.0)
        .query("c", "5.0")
        .query("d", &(0.1 + 0.2));
    assert_eq!(
        request.url().unwrap(),
        format!("/{}?a=0.1&b=5&c=5.0&d=0.30000000000000004", u128::MAX)
    );
}

#[test]
fn a_path_value_stays_in_its_segment() {
    let request = get("/shelves/{shelf}/recipes/{title}.{ext}")
        .path("ext", "txt")
        .path("title", "50% rye? #2")
        .path("shelf", "soups/cold");
    assert_eq!(
        request.url().unwrap(),
        "/shelves/soups%2Fcold/recipes/50%25%20rye%3F%20%232.txt"
    );
    assert_eq!(
        get("/shelves/{shelf-id}:tidy")
            .path("shelf-id", "crème")
            .url()
            .unwrap(),
        "/shelves/cr%C3%A8me:tidy"
    );
    let one = |value: &str| get("/a/{v}/b").path("v", value).url().unwrap();
    assert_eq!(
        [".", "..", "...", "../x", "\\", "{v}"].map(one),
        [
            "/a/%2E/b",
            "/a/%2E%2E/b",
            "/a/.../b",
            "/a/..%2Fx/b",
            "/a/%5C/b",
            "/a/%7Bv%7D/b"
        ]
    );
    assert_eq!(
        get("/{a}.{b}/x")
            .path("a", ".")
            .path("b", "")
            .url()
            .unwrap(),
        "/%2E%2E/x"
    );
}

#[test]
fn a_parameter_marked_as_a_path_keeps_its_slashes() {
    let one = |value: &str| {
        get("/files/{path}")
            .path_with("path", value, Style::PATH)
            .url()
            .unwrap()
    };
    assert_eq!(
        ["a b/c?", "", "a/../b"].map(one),
        ["/files/a%20b/c%3F", "/files/", "/files/a/%2E%2E/b"]
    );
}

#[test]
fn a_missing_or_empty_path_value_is_a_fault_that_names_it() {
    let missing = get("/pets/{id}").url().unwrap_err();
    assert_eq!(missing.kind(), FailureKind::Request);
    assert_eq!(
        missing.to_string(),
        "cannot send GET /pets/{id}: the path parameter `id` has no value"
    );
    assert!(
        get("/pets/{id}")
            .path("id", "")
            .url()
            .unwrap_err()
            .to_string()
            .contains("`id` is empty")
    );
}

#[test]
fn untidy_templates_are_understood() {
    assert_eq!(
        get("/{bucket}#tagging").path("bucket", "b").url().unwrap(),
        "/b"
    );
    assert_eq!(
        get("/{id}?op=x&v={v}")
            .path("id", &1)
            .path("v", "a&b")
            .query("q", &2)
            .url()
            .unwrap(),
        "/1?op=x&v=a%26b&q=2"
    );
    assert_eq!(
        get("/a b/{key+}/{").path("key", "k").url().unwrap(),
        "/a%20b/k/%7B"
    );
}

#[test]
fn setting_again_replaces_and_nothing_unsets() {
    let request = get("/")
        .query("a", &1)
        .query("b", &2)
        .query("c", &3)
        .query("a", &4);
    assert_eq!(request.url().unwrap(), "/?a=4&b=2&c=3");
    let unset = request
        .clone()
        .query("a", &None::<u8>)
        .query("b", &Maybe::<u8>::Absent)
        .without("c");
    assert_eq!(unset.url().unwrap(), "/");
    assert_eq!(request.arguments().len(), 3);
}

#[test]
fn arguments_can_be_read_and_set_by_name() {
    let request = get("/{id}")
        .arg("id", "a\"b")
        .query_with("tags", &[1, 2], Style::PIPE_DELIMITED)
        .arg("tags", &[3, 4])
        .header("X-Lens", &true);
    assert_eq!(request.url().unwrap(), "/a%22b?tags=3%7C4");
    let seen: Vec<_> = request
        .arguments()
        .iter()
        .map(|a| (a.name(), a.location(), a.text(), a.json()))
        .collect();
    assert_eq!(
        seen,
        [
            ("id", Location::Path, "a\"b".into(), r#""a\"b""#),
            ("tags", Location::Query, "3,4".into(), "[3,4]"),
            ("X-Lens", Location::Header, "true".into(), "true")
        ]
    );
}

#[test]
fn brackets_in_a_template_are_escaped() {
    assert_eq!(get("/a[0]?f[x]=1").url().unwrap(), "/a%5B0%5D?f%5Bx%5D=1");
}

#[test]
fn a_parameter_in_the_other_grammar_is_a_fault() {
    for (request, advice) in [
        (
            Request::pattern(Method::GET, "/users/{id}").arg("id", &1),
            "write `:id`, or use `Request::new`",
        ),
        (
            get("/users/:id").arg("id", &1),
            "write `{id}`, or use `Request::pattern`",
        ),
        (
            get("/users/:id/todos").path("id", &1),
            "write `{id}`, or use `Request::pattern`",
        ),
    ] {
        let message = request.url().unwrap_err().to_string();
        assert!(message.ends_with(advice), "{message}");
    }
    assert_eq!(
        get("/jobs/{id}:run")
            .arg("id", &1)
            .arg("run", &2)
            .url()
            .unwrap(),
        "/jobs/1:run?run=2"
    );
}
