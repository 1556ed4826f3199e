use std::fmt::Debug;

use normkit::{Bytes, Date, DateTime, File, Json, Maybe, Number, Payload, Text, Uuid};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// Reads `json` directly, under `flatten` and under `untagged`, and checks that each writes it back.
#[track_caller]
fn round_trip<T: Serialize + DeserializeOwned + PartialEq + Debug + Send + Sync>(json: &str) -> T {
    #[derive(Serialize, Deserialize)]
    struct Field<T> {
        field: T,
    }
    #[derive(Serialize, Deserialize)]
    #[serde(untagged)]
    enum Buffered<T> {
        Only {
            #[serde(flatten)]
            inner: Field<T>,
        },
    }
    let direct: T = serde_json::from_str(json).unwrap();
    assert_eq!(serde_json::to_string(&direct).unwrap(), json);
    let wrapped = format!(r#"{{"field":{json}}}"#);
    let buffered: Buffered<T> = serde_json::from_str(&wrapped).unwrap();
    assert_eq!(serde_json::to_string(&buffered).unwrap(), wrapped);
    let Buffered::Only { inner } = buffered;
    assert_eq!(inner.field, direct);
    direct
}

#[test]
fn maybe_tells_absent_from_null() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Patch {
        #[serde(default, skip_serializing_if = "Maybe::is_absent")]
        due: Maybe<u8>,
    }
    assert_eq!(round_trip::<Patch>("{}").due, Maybe::Absent);
    assert_eq!(round_trip::<Patch>(r#"{"due":null}"#).due, Maybe::Null);
    assert_eq!(round_trip::<Patch>(r#"{"due":3}"#).due, Maybe::Value(3));
}

#[test]
fn json_keeps_order_and_the_kind_of_numbers() {
    let json: Json = round_trip(r#"{"z":[5,5.0,-1,18446744073709551615],"a":{"b":null,"":"é\n"}}"#);
    assert_eq!(json["z"][3].as_number().unwrap().as_u64(), Some(u64::MAX));
    assert!(json["z"][9]["nothing"].is_null());
    assert_eq!(Json::from(serde_json::Value::from(json.clone())), json);
    assert_eq!(round_trip::<Number>("2.5").as_f64(), 2.5);
    assert_eq!(
        round_trip::<Number>("9007199254740993").as_i64(),
        Some(9007199254740993)
    );
}

#[test]
fn a_repeated_member_keeps_its_last_value() {
    assert_eq!(
        r#"{"a":1,"b":2,"a":3}"#.parse::<Json>().unwrap().to_string(),
        r#"{"a":3,"b":2}"#
    );
    let members: Vec<String> = (0..100).map(|n| format!(r#""{}":{n}"#, n % 50)).collect();
    let large: Json = format!("{{{}}}", members.join(",")).parse().unwrap();
    assert_eq!(
        (large.as_object().unwrap().len(), &large["7"]),
        (50, &Json::from(57))
    );
}

#[test]
fn bytes_read_any_base64_and_write_it_back() {
    for spelling in [r#""+/8=""#, r#""-_8=""#, r#""+/8""#, r#""+/\r\n8=\n""#] {
        assert_eq!(*round_trip::<Bytes>(spelling), [0xFB, 0xFF]);
    }
    assert_eq!(&*round_trip::<Bytes>(r#""not base64!""#), b"not base64!");
    assert_eq!(round_trip::<File>(r#""aGk=""#).content().text(), "hi");
    assert_eq!(
        round_trip::<Payload>(r#"{"type":"image/png","data":"aGk="}"#).content_type(),
        Some("image/png")
    );
    assert_eq!(round_trip::<Text>(r#""hi""#), "hi");
}

#[test]
fn odd_dates_and_ids_survive() {
    for odd in [
        r#""""#,
        r#""0000-00-00""#,
        r#""yesterday""#,
        r#""2031-02-30""#,
        r#""203é-01-01""#,
        "1900000000",
        "1.5",
    ] {
        assert_eq!(round_trip::<Date>(odd).to_ymd(), None);
        assert_eq!(round_trip::<DateTime>(odd).to_unix_millis(), None);
        assert_eq!(round_trip::<Uuid>(odd).to_u128(), None);
    }
    let error = "soon".parse::<Date>().unwrap_err();
    assert_eq!(
        error.to_string(),
        r#""soon" is not a date such as 2031-05-06"#
    );
}

#[test]
fn instants_are_read_in_their_common_spellings() {
    for (text, millis) in [
        ("1985-04-12T23:20:50.52Z", 482196050520),
        ("1996-12-19T16:39:57-08:00", 851042397000),
        ("1990-12-31T23:59:60Z", 662687999000),
        ("1937-01-01T12:00:27.87+00:20", -1041337172130),
        ("1970-01-01 01:00:00+0100", 0),
        ("1970-01-01t01:00+01", 0),
        ("1970-01-01T00:00:01.0019999999999", 1001),
        ("1970-01-02", 86400000),
    ] {
        assert_eq!(
            DateTime::from(text).to_unix_millis(),
            Some(millis),
            "{text}"
        );
    }
    assert_eq!(
        DateTime::from_unix_millis(482196050520).as_str(),
        "1985-04-12T23:20:50.520Z"
    );
    for millis in (-4_000_000_000_000..8_000_000_000_000).step_by(9_999_999_937) {
        assert_eq!(
            DateTime::from_unix_millis(millis).to_unix_millis(),
            Some(millis)
        );
    }
}

#[test]
fn dates_know_leap_years() {
    assert_eq!(Date::from_ymd(2000, 2, 29).unwrap().as_str(), "2000-02-29");
    assert_eq!(Date::from_ymd(1900, 2, 29), None);
    assert_eq!(
        Date::from("2031-05-06T23:00:00-05:00").to_ymd(),
        Some((2031, 5, 6))
    );
}

#[test]
fn uuids_are_read_in_their_common_spellings() {
    let bits = 0x123e4567_e89b_12d3_a456_426614174000;
    let text = Uuid::from_u128(bits).to_string();
    assert_eq!(text, "123e4567-e89b-12d3-a456-426614174000");
    for spelling in [
        text.to_uppercase(),
        text.replace('-', ""),
        format!("{{{text}}}"),
        format!("urn:uuid:{text}"),
    ] {
        assert_eq!(Uuid::from(spelling).to_u128(), Some(bits));
    }
}
