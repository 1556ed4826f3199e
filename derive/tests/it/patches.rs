//! `#[entity(patch)]`.

use normkit::{Entity, Link, Maybe, Schema};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::serde_attributes::seconds;
use crate::{User, to_json};

#[derive(Serialize, Deserialize, Schema)]
struct Place {
    city: String,
}

#[derive(Serialize, Deserialize, Entity)]
#[entity(patch = Changes)]
#[serde(rename_all = "camelCase")]
struct Task {
    id: u32,
    due_day: Option<u32>,
    note: Maybe<String>,
    #[serde(rename(serialize = "kind"))]
    r#type: String,
    new: bool,
    tags: Vec<String>,
    owner: Option<Link<User>>,
    #[serde(with = "seconds")]
    took: seconds::Moment,
    #[serde(flatten)]
    place: Place,
}

#[test]
fn absent_null_and_a_value_differ() {
    assert_eq!(to_json(&Changes::default()), json!({}));
    assert_eq!(
        to_json(&Changes::new().due_day(None).note("a")),
        json!({"dueDay": null, "note": "a"})
    );
    assert_eq!(
        to_json(&Changes::new().due_day(3).note(None)),
        json!({"dueDay": 3, "note": null})
    );
    assert_eq!(
        Changes::new().due_day(Some(3)).due_day(Maybe::Absent),
        Changes::new()
    );
}

#[test]
fn each_field_is_written_as_the_entity_writes_it() {
    let patch = Changes::new()
        .r#type("a")
        .set_new(true)
        .tags(["x"])
        .owner(Link::to(7));
    let patch = patch.took(seconds::Moment(2)).place(Place {
        city: "Oslo".into(),
    });
    let expected =
        json!({"kind": "a", "new": true, "tags": ["x"], "owner": 7, "took": "2s", "city": "Oslo"});
    assert_eq!(to_json(&patch), expected);
}
