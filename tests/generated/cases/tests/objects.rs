//! `#[derive(Object)]` reads and writes what serde's derives do.

use normkit::{Maybe, Object};
use serde::{Deserialize, Serialize};

macro_rules! declare {
    ($module:ident: $($derive:ident),*) => {
        mod $module {
            use super::*;

            #[derive(Debug, $($derive),*)]
            #[serde(rename_all = "camelCase")]
            pub struct Sample {
                pub user_id: u32,
                #[serde(rename = "@type", skip_serializing_if = "Option::is_none")]
                pub r#type: Option<String>,
                pub parent: Option<Box<Sample>>,
                #[serde(default, skip_serializing_if = "Maybe::is_absent")]
                pub due: Maybe<bool>,
                #[serde(deserialize_with = "normkit::null_as_empty")]
                pub tags: Vec<u8>,
            }
        }
    };
}

declare!(ours: Object);
declare!(serdes: Serialize, Deserialize);

fn outcome<T: Serialize + for<'de> Deserialize<'de>>(json: &str) -> Result<String, String> {
    match serde_json::from_str::<T>(json) {
        Ok(value) => Ok(serde_json::to_string_pretty(&value).unwrap()),
        Err(error) => Err(error.to_string()),
    }
}

#[test]
fn values_and_errors_are_those_of_serde() {
    for (json, is_valid) in [
        (
            r#"{"userId":1,"@type":"a","parent":{"userId":2,"tags":null},"due":null,"tags":[1]}"#,
            true,
        ),
        (
            r#"{"tags":[],"more":{"userId":[]},"due":true,"@type":null,"user\u0049d":1}"#,
            true,
        ),
        (r#"{"tags":[]}"#, false),
        (r#"{"userId":1}"#, false),
        (r#"{"userId":null,"tags":[]}"#, false),
        (r#"{"userId":1,"tags":[],"userId":2}"#, false),
        (r#"{"userId":1,"tags":[],"parent":{"tags":["a"]}}"#, false),
        ("7", false),
    ] {
        assert_eq!(
            outcome::<ours::Sample>(json),
            outcome::<serdes::Sample>(json),
            "{json}"
        );
        assert_eq!(outcome::<ours::Sample>(json).is_ok(), is_valid, "{json}");
    }
}

#[test]
fn an_array_is_no_object() {
    assert!(outcome::<ours::Sample>("[1,null,null,null,[]]").is_err());
}
