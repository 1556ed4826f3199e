//! Parameters in each place and style.

use normkit_cases::wire;

use crate::support::{Server, round_trip, sent};

#[tokio::test]
async fn path_escaping() {
    use normkit_cases::path_escaping::shelves;
    let request = sent(shelves::get_recipe("soups/cold", "50% rye? #2", "txt")).await;
    assert_eq!(
        request.line,
        "GET /shelves/soups%2Fcold/recipes/50%25%20rye%3F%20%232.txt"
    );
    assert_eq!(
        sent(shelves::tidy_shelf("crème")).await.line,
        "POST /shelves/cr%C3%A8me:tidy"
    );
}

#[tokio::test]
async fn query_styles() {
    use normkit_cases::query_styles::{albums::find_albums, types::Span};
    for (endpoint, query) in [
        (
            find_albums().genre(["folk", "r&b"]),
            "?genre=folk&genre=r%26b",
        ),
        (find_albums().label(["a,b", "c"]), "?label=a%2Cb,c"),
        (find_albums().mood(["calm", "dark"]), "?mood=calm%20dark"),
        (find_albums().format(["lp", "cd"]), "?format=lp%7Ccd"),
        (
            find_albums().years(Span::new().from(1970).to(1979)),
            "?from=1970&to=1979",
        ),
        (
            find_albums().price(Span::new().from(5).to(9)),
            "?price%5Bfrom%5D=5&price%5Bto%5D=9",
        ),
        (find_albums(), ""),
    ] {
        assert_eq!(sent(endpoint).await.line, format!("GET /albums{query}"));
    }
}

#[tokio::test]
async fn swagger_2() {
    use normkit_cases::swagger_2::{bikes, servers, types::Bike};
    let server = Server::start();
    let client = normkit::Client::new(servers::primary(&server.url())).unwrap();
    server.answer(200, "[]");
    client
        .send(bikes::list_bikes().size(["s", "m"]).dock([1, 2]))
        .await
        .unwrap();
    assert_eq!(
        server.last().line,
        "GET /hire/v1/bikes?size=s,m&dock=1&dock=2"
    );

    let json = r#"{"id":1,"rider":null}"#;
    server.answer(201, json);
    client
        .send(bikes::add_bike(&round_trip::<Bike>(json)))
        .await
        .unwrap();
    assert_eq!(server.last().text(), json);

    server.answer(204, "");
    client
        .send(bikes::report_fault(
            1,
            &bikes::report_fault::Body::new("chain"),
        ))
        .await
        .unwrap();
    let request = server.last();
    assert_eq!(
        (request.line.as_str(), request.text()),
        ("POST /hire/v1/bikes/1/faults", "part=chain")
    );
}

#[tokio::test]
async fn every_other_place_and_style() {
    let size = wire::types::Size::new(1, 2);
    let endpoint = wire::calls::styles(size.clone(), [3, 4], [5, 6]);
    let request = sent(
        endpoint
            .page(2)
            .x_ids([7, 8])
            .theme("dark")
            .next("a/b?c")
            .r#where(size)
            .id("x"),
    )
    .await;
    let query = "page=2&next=a/b?c&where=%7B%22w%22%3A1%2C%22h%22%3A2%7D&id=x";
    assert_eq!(
        request.line,
        format!("GET /styles/w=1,h=2/.3.4/;matrix=5,6?{query}")
    );
    assert_eq!(
        (request.header("x-ids"), request.header("cookie")),
        (Some("7,8"), Some("theme=dark"))
    );
}

#[tokio::test]
async fn a_route_may_hold_a_query_a_fragment_and_a_path_value() {
    assert_eq!(
        sent(wire::calls::object("a/b c", 3)).await.line,
        "GET /objects/a/b%20c?acl&part=3"
    );
}
