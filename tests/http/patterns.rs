use normkit::{Json, Method, Request};

fn url(pattern: &str, arguments: &str) -> String {
    let request = Request::pattern(Method::GET, pattern).args(&arguments.parse::<Json>().unwrap());
    request.url().unwrap_or_else(|failure| failure.to_string())
}

#[test]
fn the_search_part_is_sorted_and_form_encoded() {
    assert_eq!(
        url(
            "/todos",
            r#"{"userId":2,"orderBy":"title","completed":false,"no":null}"#
        ),
        "/todos?completed=false&orderBy=title&userId=2"
    );
    assert_eq!(
        url("/:group/posts", r#"{"group":"rust","tag":"a b&c=d/é+*~"}"#),
        "/rust/posts?tag=a+b%26c%3Dd%2F%C3%A9%2B*%7E"
    );
    assert_eq!(
        url("/todos", r#"{"ids":[3,1,2],"tag":""}"#),
        "/todos?ids=3%2C1%2C2&tag="
    );
}

#[test]
fn path_values_are_encoded_as_components() {
    assert_eq!(
        url("/:group/posts/:id", r#"{"group":"a b/c","id":"é?#%"}"#),
        "/a%20b%2Fc/posts/%C3%A9%3F%23%25"
    );
    assert_eq!(
        url("/:name", r#"{"name":"o'k(1)!~*@:+"}"#),
        "/o'k(1)!~*%40%3A%2B"
    );
    assert_eq!(url("/:name", r#"{"name":".."}"#), "/%2E%2E");
}

#[test]
fn a_wildcard_takes_several_segments() {
    assert_eq!(
        url("/files/*path", r#"{"path":["docs","q 4","a/b.pdf"]}"#),
        "/files/docs/q%204/a%2Fb.pdf"
    );
    assert!(url("/files/*path", r#"{"path":[]}"#).contains("`path` is empty"));
}

#[test]
fn a_group_needs_all_its_parameters() {
    let docs = "/docs{/:section}{/*rest}";
    assert_eq!(url(docs, "{}"), "/docs");
    assert_eq!(url(docs, r#"{"section":"api","rest":[]}"#), "/docs/api");
    assert_eq!(
        url(docs, r#"{"section":"api","rest":["v1","x"]}"#),
        "/docs/api/v1/x"
    );
    assert_eq!(
        url(
            r#"/reports/:"report-id"{-:lang}{.:format}"#,
            r#"{"report-id":7,"format":"csv"}"#
        ),
        "/reports/7.csv"
    );
    assert_eq!(url("/a{/:b{/:c}}", r#"{"b":1}"#), "/a/1");
    assert_eq!(url("/a{/:b/:c}", r#"{"b":1}"#), "/a");
}

#[test]
fn escapes_are_literal() {
    assert_eq!(
        url(
            r"/search\?{q=:q}{&page=:page}",
            r#"{"q":"a b","page":2,"z":1}"#
        ),
        "/search?q=a%20b&page=2&z=1"
    );
    assert_eq!(url("/search?{q=:q}", r#"{"q":""}"#), "/search?q=");
    assert_eq!(
        url(r"/assets/:name\:fetch", r#"{"name":"logo"}"#),
        "/assets/logo:fetch"
    );
}

#[test]
fn a_wrong_pattern_says_where() {
    for (pattern, fault) in [
        ("/a/:", "byte 3: the parameter has no name"),
        ("/a{/:b", "byte 2: the group is never closed"),
        ("/a}", "byte 2: `}` closes no group"),
        ("/:\"a", "never closed"),
        ("/\\", "escapes nothing"),
        ("/:id", "`id` has no value"),
    ] {
        assert!(url(pattern, "{}").contains(fault), "{}", url(pattern, "{}"));
    }
    assert!(url(&"{".repeat(100_000), "{}").contains("nested too deeply"));
}

#[test]
fn random_templates_and_values_never_panic_or_add_segments() {
    let alphabet: Vec<char> = "/:*{}\\\"?#.%aé ".chars().collect();
    let mut seed = 7_u64;
    let mut text = |length: usize| -> String {
        let mut next = || {
            seed = seed
                .wrapping_mul(6364136223846793005)
                .wrapping_add(1442695040888963407);
            alphabet[(seed >> 33) as usize % alphabet.len()]
        };
        (0..length).map(|_| next()).collect()
    };
    for round in 0..5000 {
        let (template, value) = (text(round % 9), text(1 + round % 3));
        for request in [
            Request::pattern(Method::GET, &template),
            Request::new(Method::GET, &template),
        ] {
            assert!(request.arg("a", &value).key().starts_with("GET "));
        }
        for request in [
            Request::pattern(Method::GET, "/x/:a"),
            Request::new(Method::GET, "/x/{a}"),
        ] {
            let url = request.arg("a", &value).url().unwrap();
            let segment = url.strip_prefix("/x/").unwrap();
            assert!(
                !segment.contains(['/', '?', '#', '\\']) && ![".", ".."].contains(&segment),
                "{url}"
            );
        }
    }
}
