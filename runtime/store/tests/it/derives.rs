//! Every derive for data works with this crate alone.

use normkit_store::{
    Choice, Collection, Entity, Json, Maybe, Object, Query, Ref, Schema, Store, Union,
};
use serde::Deserialize;

#[derive(Debug, PartialEq, Choice)]
enum Size {
    #[choice("s")]
    Small,
    #[choice("l")]
    Large,
}

#[derive(Debug, Object, Entity)]
#[entity(patch)]
struct Pet {
    id: u64,
    size: Size,
    #[serde(default, skip_serializing_if = "Maybe::is_absent")]
    nickname: Maybe<String>,
    #[serde(deserialize_with = "normkit_store::null_as_empty")]
    tags: Vec<String>,
}

#[derive(Debug, Union)]
#[union(tag = "kind")]
enum Hit {
    #[union(value = "pet")]
    Pet(Ref<Pet>),
    #[union(other)]
    Other(Json),
}

#[derive(Deserialize, Schema)]
struct Found {
    hits: Collection<Hit>,
}

#[test]
fn an_envelope_of_unions_follows_a_patch() {
    let (store, found) = (Store::new(), Query::<Found>::new().with("q", "rex"));
    let json = r#"{"hits": [{"kind": "pet", "id": 1, "size": "s", "tags": null}, {"kind": "ad"}]}"#;
    store.set_json(found.clone(), json).unwrap();
    store
        .patch(Pet::by_id(1), &PetPatch::new().size(Size::Large))
        .unwrap();
    let found = store.query(found).unwrap();
    assert!(
        matches!(&*found.hits[0], Hit::Pet(pet) if pet.size == Size::Large && pet.tags.is_empty())
    );
    assert!(matches!(&*found.hits[1], Hit::Other(_)));
}
