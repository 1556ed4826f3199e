//! Any name in a spec becomes a Rust name, and stays itself on the wire.

use crate::support::{Server, round_trip, sent};

#[tokio::test]
async fn enum_variant_collisions() {
    use normkit_cases::enum_variant_collisions::rules::{list_rules, list_rules::Sort};
    use normkit_cases::enum_variant_collisions::types::Rule;
    use normkit_cases::enum_variant_collisions::types::rule::{Level, Test, Unit};
    round_trip::<Rule>(r#"{"id":1,"test":"<=","unit":"Mb","level":"1.0"}"#);
    round_trip::<Rule>(r#"{"id":2,"test":"","unit":"MB","level":"10"}"#);
    round_trip::<Rule>(r#"{"id":3,"test":"<","unit":"m_b","level":"高"}"#);
    assert_eq!(
        round_trip::<Vec<Test>>(r#"["<","<=","==","!=","*",""]"#),
        [
            Test::Less,
            Test::LessEqual,
            Test::EqualEqual,
            Test::NotEqual,
            Test::Star,
            Test::Empty
        ]
    );
    assert_eq!(
        round_trip::<Vec<Unit>>(r#"["mb","Mb","MB","m-b","m_b"]"#),
        [
            Unit::MbLower,
            Unit::Mb,
            Unit::MbUpper,
            Unit::MB,
            Unit::MUnderscoreB
        ]
    );
    assert_eq!(
        round_trip::<Vec<Level>>(r#"["1","1.0","10","-1","高"]"#),
        [
            Level::N1,
            Level::N1_0,
            Level::N10,
            Level::Minus1,
            Level::Gao
        ]
    );
    assert_eq!(
        sent(list_rules().sort(Sort::MinusAge)).await.line,
        "GET /rules?sort=-age"
    );
    assert_eq!(
        sent(list_rules().sort(Sort::PlusAge)).await.line,
        "GET /rules?sort=%2Bage"
    );
}

#[tokio::test]
async fn keyword_names() {
    use normkit_cases::keyword_names::mod_;
    use normkit_cases::keyword_names::types::{Wagon, wagon::Owner};
    let wagon: Wagon = round_trip(
        r#"{"id":"w1","self":"/wagons/w1","crate":3,"super":true,"type":"flat","gen":2,"async":false,"_":"x","2nd-axle":true,"@context":"yard","owner":"Self"}"#,
    );
    assert_eq!(
        (wagon.crate_, wagon.r#gen, wagon.n2nd_axle, wagon.owner),
        (3, Some(2), Some(true), Some(Owner::Self_))
    );
    let request = sent(mod_::r#move("w1").r#type("flat").self_(true)).await;
    assert_eq!(request.line, "GET /wagons/w1?type=flat&self=true");
}

#[tokio::test]
async fn missing_operation_ids() {
    use normkit_cases::missing_operation_ids::{root, seed, seed_packs, types::Pack};
    assert_eq!(sent(root::get_root()).await.line, "GET /");
    assert_eq!(
        sent(seed_packs::get_seed_packs()).await.line,
        "GET /seed-packs"
    );
    assert_eq!(sent(seed::get_seed_packs()).await.line, "GET /seed/packs");
    assert_eq!(
        sent(seed_packs::get_seed_packs_by_id(7)).await.line,
        "GET /seed-packs/7"
    );
    assert_eq!(
        sent(seed_packs::delete_seed_packs_by_id(7)).await.line,
        "DELETE /seed-packs/7"
    );
    round_trip::<Pack>(r#"{"id":7,"plant":"kale"}"#);
}

#[tokio::test]
async fn parameter_name_collisions() {
    use normkit_cases::parameter_name_collisions::{sites, types::Check};
    let check = sites::run_check("a", "c", &Check::new(2));
    let request = sent(
        check
            .site_name("b")
            .query("d")
            .client("e")
            .body_query(true)
            .site_name_header("f"),
    )
    .await;
    assert_eq!(
        request.line,
        "POST /sites/a/checks?url=c&site_name=b&query=d&client=e&body=true"
    );
    assert_eq!(
        (request.header("site-name"), request.text()),
        (Some("f"), r#"{"depth":2}"#)
    );
}

#[tokio::test]
async fn prelude_type_names() {
    use normkit_cases::prelude_type_names::{results, types};
    let result: types::Result = round_trip(
        r#"{"id":"r1","options":[{"label":"tea","votes":[4,1]}],"box":{"inner":{}},"client":{"agent":"kiosk"},"entity":{"county":"north"},"collection":{"round":2},"title":{"text":"Drinks"}}"#,
    );
    assert_eq!(
        result.title,
        Some(types::String {
            text: Some("Drinks".into())
        })
    );
    let server = Server::start();
    server.answer(404, r#"{"reason":"closed"}"#);
    let error = server
        .client()
        .get(results::get_result("r1"))
        .await
        .unwrap_err();
    assert_eq!(
        error.body(),
        Some(&types::Error {
            reason: Some("closed".into())
        })
    );
}

#[test]
fn fields_and_types_that_clash_stay_apart() {
    use normkit_cases::names::types::{self, Clashes, clashes};
    let all: Clashes = round_trip(
        r#"{"new":true,"links":{"href":"a"},"_links":{"perhaps":null},"userId":1,"user_id":2,"result":{"json":{"text":"b"},"raw":1},"clashes":"unlisted","名前":"c"}"#,
    );
    assert_eq!(
        (
            all.user_id,
            all.user_id_camel.value(),
            all.ming_qian.as_deref()
        ),
        (Some(2), Some(&1), Some("c"))
    );
    assert_eq!(all.clashes, Some(clashes::ClashesClashes::UnlistedLower));
    assert!(all.links.is_some() && all.underscore_links.is_some());
    assert_eq!(
        serde_json::to_string(&Clashes::new().new_(true).default_(false)).unwrap(),
        r#"{"new":true,"default":false}"#
    );
    assert_eq!(
        round_trip::<types::PetItem>(r#"{"b":"x"}"#).b.as_deref(),
        Some("x")
    );
    assert_eq!(
        round_trip::<types::PetMinusItem>(r#"{"a":"x"}"#)
            .a
            .as_deref(),
        Some("x")
    );
}

#[tokio::test]
async fn operations_and_parameters_that_clash_stay_apart() {
    use normkit_cases::names::{std_, types_api};
    let request = types_api::request()
        .clone_query("a")
        .created(1)
        .created_less(2)
        .created_greater(3);
    assert_eq!(
        sent(request).await.line,
        "GET /a?clone=a&created=1&created%3C=2&created%3E=3"
    );
    assert_eq!(sent(std_::twice()).await.line, "GET /b");
    assert_eq!(sent(std_::post_b()).await.line, "POST /b");
    assert_eq!(sent(std_::replace()).await.line, "PUT /b");
}
