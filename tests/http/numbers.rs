//! Numbers that no 64-bit integer or float can hold.

use std::collections::{BTreeMap, HashSet};

use normkit::http::{Options, Response};
use normkit::{Call, Entity, Events, Json, Number, Ref, Union};
use serde::de::IntoDeserializer;
use serde::{Deserialize, Serialize};

use crate::support::{Caller, get, mocked, outgoing, post};

const NUMBERS: [&str; 12] = [
    "18446744073709551616",
    "-9223372036854775809",
    "100000000000000000000",
    "123456789012345678901234567890123456789012345678901234567890",
    "12345678901234567890.10",
    "0.1234567890123456789012345",
    "19.90",
    "0.00000001",
    "1E3",
    "1e-400",
    "0.30000000000000004",
    "5.0",
];

fn number(text: &str) -> Number {
    text.parse().unwrap()
}

fn text(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap()
}

#[derive(Debug, Clone, Serialize, Deserialize, Entity)]
struct Account {
    id: u8,
    balance: Number,
    notes: Json,
    limit: Limit,
    parent: Option<Ref<Parent>>,
}

#[derive(Debug, Clone, Serialize, Deserialize, Entity)]
struct Parent {
    id: u8,
    balance: Number,
}

#[derive(Debug, Clone, Union)]
enum Limit {
    Named(String),
    Amounts(Vec<Number>),
}

fn account(n: &str) -> String {
    format!(
        r#"{{"id":1,"balance":{n},"notes":{{"a":[{n}]}},"limit":[{n}],"parent":{{"id":2,"balance":{n}}}}}"#
    )
}

/// What serde reads through its buffer.
#[derive(Debug, Clone, Serialize, Deserialize, Entity)]
struct Buffered {
    id: u8,
    #[serde(flatten)]
    inner: Inner,
    #[serde(flatten)]
    others: BTreeMap<String, Json>,
}

#[derive(Debug, Clone, Serialize, Deserialize, normkit::Schema)]
struct Inner {
    balance: Number,
    ratio: f64,
    limit: Limit,
    either: Either,
}

#[derive(Debug, Clone, Serialize, Deserialize, normkit::Schema)]
#[serde(untagged)]
enum Either {
    Text(String),
    Number(Number),
}

fn serving(body: String) -> Caller {
    mocked(Options::new(), move |_, _| {
        Ok(Response::new(200, body.clone()).into())
    })
    .0
}

#[test]
fn digits_survive_serde_json() {
    for n in NUMBERS.into_iter().chain(["1e999"]) {
        let json = account(n);
        let spaced = json.replace(':', " : ").replace('[', "[\n");
        for read in [
            serde_json::from_str::<Account>(&spaced).unwrap(),
            serde_json::from_reader(json.as_bytes()).unwrap(),
            json.parse::<Json>().unwrap().decode().unwrap(),
        ] {
            assert_eq!(text(&read), json);
            assert_eq!(Json::encode(&read).unwrap().to_string(), json);
        }
    }
}

#[tokio::test]
async fn digits_survive_a_call_the_store_and_a_stream() {
    for n in NUMBERS.into_iter().chain(["1e999"]) {
        let Caller(client) = serving(account(n));
        let call = || Call::<Account>::new(get("/"));
        assert_eq!(text(&client.send(call()).await.unwrap()), account(n));
        assert_eq!(text(&client.get(call()).await.unwrap()), account(n));
        let mut events = client
            .send(Call::<Events<Account>>::new(get("/")))
            .await
            .unwrap();
        assert_eq!(
            text(&events.event().await.unwrap().unwrap().data),
            account(n)
        );
    }
}

#[tokio::test]
async fn digits_survive_flatten_and_untagged_enums() {
    for n in NUMBERS {
        let json = format!(
            r#"{{"id":1,"balance":{n},"ratio":0.5,"limit":[{n}],"either":{n},"extra":{{"a":[{n},"1.50"]}}}}"#
        );
        // A float takes a long decimal as ever.
        let Caller(client) = serving(json.replace(":0.5,", ":0.50000000000000000001,"));
        let call = || Call::<Buffered>::new(get("/"));
        assert_eq!(text(&client.send(call()).await.unwrap()), json);
        assert_eq!(text(&client.get(call()).await.unwrap()), json);
    }
}

#[test]
fn a_buffered_number_never_takes_anothers_digits() {
    #[derive(Serialize, Deserialize)]
    struct Flat {
        #[serde(flatten)]
        all: BTreeMap<String, Number>,
    }
    let read = |json: &str| text(&json.parse::<Json>().unwrap().decode::<Flat>().unwrap());
    assert_eq!(
        read(r#"{"a":0.1,"b":0.10000000000000000001,"c":2.50}"#),
        r#"{"a":0.1,"b":0.1,"c":2.50}"#
    );
    assert_eq!(read(r#"{"a":2.5}"#), r#"{"a":2.5}"#);
}

#[tokio::test]
async fn digits_survive_in_parameters_and_bodies() {
    let n = "-12345678901234567890.10";
    let value = number(n);
    let request = post("/{p}")
        .path("p", &value)
        .query("q", &[&value])
        .header("h", &value);
    for (request, body) in [
        (request.clone().json(&[&value]), format!("[{n}]")),
        (request.clone().form_field("f", &value), format!("f={n}")),
        (
            request.multipart_field("f", &value),
            format!("\r\n\r\n{n}\r\n"),
        ),
    ] {
        let sent = outgoing(Options::new(), request).await.unwrap();
        assert_eq!(sent.url(), format!("http://home.test/api/{n}?q={n}"));
        assert_eq!(sent.headers().get("h"), Some(n));
        assert!(sent.body().unwrap().text().contains(&body));
    }
}

#[test]
fn any_spelling_is_written_back() {
    let mut state = 1_u64;
    let mut below = |bound: u64| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (state >> 33) % bound
    };
    for _ in 0..20_000 {
        let mut digits = |most| -> String {
            (0..=below(most))
                .map(|_| char::from(b"0001234567899"[below(13) as usize]))
                .collect()
        };
        let (whole, fraction) = (digits(17), digits(17));
        let whole = Some(whole.trim_start_matches('0')).filter(|whole| !whole.is_empty());
        for spelling in [
            format!("{}.{fraction}", whole.unwrap_or("0")),
            format!("-0.{fraction}"),
        ] {
            assert_eq!(text(&number(&spelling)), spelling);
        }
    }
}

#[test]
fn numbers_compare_by_value() {
    let ascending = [
        "-1e999",
        "-18446744073709551617",
        "-18446744073709551616.5",
        "-1",
        "0",
        "1e-400",
        "0.1",
        "0.10000000000000000001",
        "9007199254740992.0",
        "9007199254740993",
        "1e998",
        "1e999",
    ]
    .map(number);
    for (at, one) in ascending.iter().enumerate() {
        for (other_at, other) in ascending.iter().enumerate() {
            assert_eq!(one.cmp(other), at.cmp(&other_at), "{one} and {other}");
        }
    }
    for same in [["150", "150.00", "1.5E2"], ["0", "-0.0", "0e5"]] {
        assert_eq!(HashSet::from(same.map(number)).len(), 1);
    }
    assert_eq!(number(&u128::MAX.to_string()).as_u128(), Some(u128::MAX));
    assert_eq!(Number::from(i128::MIN).as_i128(), Some(i128::MIN));
    assert_eq!(number("18446744073709551616").as_u64(), None);
    for wrong in ["", "01", "1.", " 1", "+1", "\"1\"", "1,2", "NaN"] {
        assert!(wrong.parse::<Number>().is_err(), "{wrong}");
    }
}

#[test]
fn other_formats_and_adapters_get_ordinary_values() {
    let json: Json = r#"{"a":[1.50,"x"],"b":null}"#.parse().unwrap();
    let value = serde_json::json!({"a": [1.5, "x"], "b": null});
    assert_eq!(serde_json::to_value(&json).unwrap(), value);
    assert_eq!(serde_json::Value::from(json.clone()), value);
    assert_eq!(serde_json::from_value::<Json>(value).unwrap(), json);
    assert_eq!(
        serde_saphyr::from_str::<Json>("a: [1.5, x]\nb: null").unwrap(),
        json
    );

    let map = BTreeMap::from([("a", vec![1]), ("b", vec![])]);
    let adapter = IntoDeserializer::<serde_json::Error>::into_deserializer(map);
    assert_eq!(
        text(&Json::deserialize(adapter).unwrap()),
        r#"{"a":[1],"b":[]}"#
    );
}

#[test]
fn raw_text_from_serde_json_has_a_depth_limit() {
    let nested = |levels| "[".repeat(levels) + &"]".repeat(levels);
    assert!(serde_json::from_str::<Json>(&nested(128)).is_ok());
    assert!(serde_json::from_str::<Json>(&nested(100_000)).is_err());
    assert!(serde_json::from_str::<Limit>(&nested(100_000)).is_err());
}
