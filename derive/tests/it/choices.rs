//! `Choice`.

use std::collections::BTreeMap;

use normkit::testing::Harness;
use normkit::{Choice, Json, Method, Number, Request};
use serde_json::{from_str, json};

use crate::{receive, to_json};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Choice)]
#[choice(rename_all = "snake_case")]
enum Status {
    InStock,
    #[choice("sold", "gone")]
    Sold,
    #[choice("a \"b\"\n")]
    Odd,
    #[choice(other)]
    Other(String),
}

#[test]
fn strings_are_read_written_shown_and_parsed() {
    let body = json!(["in_stock", "sold", "a \"b\"\n", "new"]);
    let all = receive::<Vec<Status>>(&Harness::new(), body.clone()).unwrap();
    assert_eq!(
        *all,
        [
            Status::InStock,
            Status::Sold,
            Status::Odd,
            Status::Other("new".into())
        ]
    );
    assert_eq!(to_json(&all), body);
    for (status, text) in all.iter().zip(body.as_array().unwrap()) {
        assert_eq!(&json!(status.to_string()), text);
        assert_eq!(&status.to_string().parse::<Status>().unwrap(), status);
    }
    assert_eq!(from_str::<Status>(r#""gone""#).unwrap(), Status::Sold);
    assert!(from_str::<Status>("5").is_err());
}

#[test]
fn a_choice_serves_in_a_url_and_as_a_key() {
    let request = Request::pattern(Method::GET, "/:a")
        .arg("a", &Status::Sold)
        .arg("b", &Status::InStock);
    assert_eq!(request.url().unwrap(), "/sold?b=in_stock");
    let counts = receive::<BTreeMap<Status, u8>>(&Harness::new(), json!({"sold": 2})).unwrap();
    assert_eq!(
        (counts[&Status::Sold], to_json(&counts)),
        (2, json!({"sold": 2}))
    );
}

#[test]
fn constants_of_any_kind_stay_apart() {
    #[derive(Debug, PartialEq, Choice)]
    enum Mixed {
        #[choice(-1)]
        Minus,
        #[choice("-1")]
        Text,
        #[choice(0.50)]
        Half,
        #[choice(true)]
        Yes,
        #[choice(null)]
        Nothing,
        #[choice(18446744073709551615)]
        Wide,
        #[choice(other)]
        Other(Json),
    }
    let body = json!([-1, "-1", 0.5, true, null, u64::MAX, u64::MAX - 1, {"a": [1]}]);
    let all = receive::<Vec<Mixed>>(&Harness::new(), body.clone()).unwrap();
    assert_eq!(
        all[..6],
        [
            Mixed::Minus,
            Mixed::Text,
            Mixed::Half,
            Mixed::Yes,
            Mixed::Nothing,
            Mixed::Wide
        ]
    );
    assert_eq!(to_json(&all), body);
    assert_eq!(from_str::<Mixed>("-1.0").unwrap(), Mixed::Minus);
}

#[test]
fn only_an_open_choice_takes_other_values() {
    #[derive(Debug, PartialEq, Choice)]
    enum Closed {
        #[choice(1)]
        One,
        #[choice(2)]
        Two,
    }
    #[derive(Debug, PartialEq, Choice)]
    enum Open {
        #[choice(other)]
        Other(Number),
    }
    let error = from_str::<Closed>("3").unwrap_err().to_string();
    assert!(
        error.starts_with("unknown value 3, expected one of 1, 2"),
        "{error}"
    );
    assert_eq!(
        ("2".parse().ok(), "3".parse::<Closed>().ok()),
        (Some(Closed::Two), None)
    );
    assert_eq!("3".parse::<Open>().unwrap(), Open::Other(3.into()));
}
