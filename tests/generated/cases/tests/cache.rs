//! What the cases say about the store.

use normkit::{Client, Entity, Query, Ref};

use crate::reports::{case_report, column};
use crate::support::Server;

fn stored<T: Entity>(client: &Client, key: impl serde::Serialize) -> Option<Ref<T>> {
    client.query(Query::<T>::by_key(&key))
}

#[test]
fn allof_merge() {
    let report = case_report("allof-merge");
    assert!(column(&report, "entities", "schema").contains(&"Tram"));
    assert!(
        report["entities"]
            .as_array()
            .unwrap()
            .iter()
            .all(|entity| entity["pk"][0] == "id")
    );
}

#[tokio::test]
async fn discriminator_mapping() {
    use normkit_cases::discriminator_mapping::drop_offs::add_drop_off;
    use normkit_cases::discriminator_mapping::types::{Letter, Parcel};
    let server = Server::start();
    let client = server.client();
    for json in [
        r#"{"kind":"letter","id":1,"sheets":2}"#,
        r#"{"id":1,"grams":90,"kind":"small-box"}"#,
    ] {
        server.answer(201, json);
        client
            .fetch(add_drop_off(&Letter::new(1).into()))
            .await
            .unwrap();
    }
    assert_eq!(server.last().text(), r#"{"kind":"letter","id":1}"#);
    assert_eq!(stored::<Letter>(&client, 1).unwrap().sheets, Some(2));
    assert_eq!(stored::<Parcel>(&client, 1).unwrap().grams, Some(90));
}

#[tokio::test]
async fn error_responses() {
    use normkit_cases::error_responses::{crossings::get_crossing, types::Crossing};
    assert_eq!(
        column(&case_report("error-responses"), "entities", "schema"),
        ["Crossing"]
    );
    let server = Server::start();
    let client = server.client();
    server.answer(200, r#"{"id":1}"#);
    let before = client.get(get_crossing(1)).await.unwrap();
    server.answer(500, r#"{"id":"f1"}"#);
    client.fetch(get_crossing(1)).await.unwrap_err();
    assert_eq!(stored::<Crossing>(&client, 1), Some(before));
    assert_eq!(stored::<Crossing>(&client, "f1"), None);
}

#[tokio::test]
async fn external_refs() {
    use normkit_cases::external_refs::{makers::get_maker, maps::get_map};
    let server = Server::start();
    let client = server.client();
    server.answer(
        200,
        r#"{"id":1,"maker":{"id":2,"note":{"text":"coastal"}}}"#,
    );
    client.get(get_map(1)).await.unwrap();
    server.answer(200, r#"{"id":2,"note":{"text":"inland"}}"#);
    let maker = client.fetch(get_maker(2)).await.unwrap();
    assert_eq!(client.get(get_map(1)).await.unwrap().maker, Some(maker));
    assert_eq!(server.count(), 2);
}

#[tokio::test]
async fn json_media_types() {
    use normkit_cases::json_media_types::lights::{edit_light, get_light};
    let server = Server::start();
    let client = server.client();
    server.answer_with(
        200,
        "application/json; charset=utf-8",
        br#"{"id":1,"range":10}"#,
    );
    client.get(get_light(1)).await.unwrap();
    server.answer_with(
        200,
        "application/vnd.coast.v2+json",
        br#"{"id":1,"range":20}"#,
    );
    client
        .fetch(edit_light(1, &edit_light::Body::new().range(20)))
        .await
        .unwrap();
    assert_eq!(
        (
            client.get(get_light(1)).await.unwrap().range,
            server.count()
        ),
        (Some(20), 2)
    );
}

#[tokio::test]
async fn multiple_success_responses() {
    use normkit_cases::multiple_success_responses::{posters::save_poster, types::Poster};
    let server = Server::start();
    let client = server.client();
    for (status, json, title) in [
        (201, r#"{"id":3,"title":"Fair"}"#, "Fair"),
        (202, r#"{"id":3,"waitSeconds":40,"title":"Ticket"}"#, "Fair"),
        (200, r#"{"id":3,"title":"Fete"}"#, "Fete"),
    ] {
        server.answer(status, json);
        client.fetch(save_poster(3, &Poster::new(3))).await.unwrap();
        assert_eq!(
            stored::<Poster>(&client, 3).unwrap().title.as_deref(),
            Some(title)
        );
    }
}

#[tokio::test]
async fn patch_null_vs_absent() {
    use normkit_cases::patch_null_vs_absent::chores::edit_chore;
    use normkit_cases::patch_null_vs_absent::types::{Chore, ChoreEdit};
    let server = Server::start();
    let client = server.client();
    for (json, due) in [
        (
            r#"{"id":4,"title":"sweep","due":"2031-05-06"}"#,
            Some("2031-05-06".into()),
        ),
        (r#"{"id":4,"title":"sweep","due":null}"#, None),
    ] {
        server.answer(200, json);
        client
            .fetch(edit_chore(4, &ChoreEdit::new()))
            .await
            .unwrap();
        assert_eq!(stored::<Chore>(&client, 4).unwrap().due, due);
    }
}

#[tokio::test]
async fn read_write_only() {
    use normkit_cases::read_write_only::lockers::create_locker;
    use normkit_cases::read_write_only::types::{Locker, locker::LockerInput};
    let server = Server::start();
    let client = server.client();
    server.answer(201, r#"{"id":9,"openedCount":0,"label":"A1"}"#);
    client
        .fetch(create_locker(&LockerInput::new("A1", "0000")))
        .await
        .unwrap();
    assert_eq!(stored::<Locker>(&client, 9).unwrap().label, "A1");
}

#[test]
fn missing_operation_ids() {
    let report = case_report("missing-operation-ids");
    assert_eq!(column(&report, "entities", "schema"), ["Pack"]);
    assert_eq!(report["entities"][0]["pk"][0], "id");
    let roles = report["operations"]
        .as_array()
        .unwrap()
        .iter()
        .map(|operation| operation["role"].as_str());
    assert_eq!(
        Vec::from_iter(roles),
        ["read", "list", "read", "get", "delete"].map(Some)
    );
}

#[tokio::test]
async fn nullable_ref() {
    use normkit_cases::nullable_ref::{pens::get_pen, types::Hound};
    let server = Server::start();
    let client = server.client();
    server.answer(
        200,
        r#"{"id":1,"occupant":null,"visitors":[null,{"id":5,"name":"Pip"}],"lastOccupant":null}"#,
    );
    client.get(get_pen(1)).await.unwrap();
    server.answer(200, r#"{"id":2,"occupant":{"id":5,"name":"Pippa"},"visitors":[],"lastOccupant":{"id":6,"name":"Moss"}}"#);
    client.get(get_pen(2)).await.unwrap();
    assert_eq!(
        client.get(get_pen(1)).await.unwrap().visitors[1]
            .as_ref()
            .unwrap()
            .name,
        "Pippa"
    );
    assert_eq!(stored::<Hound>(&client, 6).unwrap().name, "Moss");
}

#[tokio::test]
async fn openapi_31_types() {
    use normkit_cases::openapi_31_types::{huts::get_hut, types::Keeper};
    let server = Server::start();
    let client = server.client();
    server.answer(
        200,
        r#"{"id":2,"kind":"hut","nickname":"Top","code":"17","keeper":{"id":4},"deputy":{"id":4}}"#,
    );
    let hut = client.get(get_hut(2)).await.unwrap();
    let keeper = stored::<Keeper>(&client, 4).unwrap();
    assert!(
        [&hut.keeper, &hut.deputy]
            .iter()
            .all(|own| std::ptr::eq(&**own.as_ref().unwrap(), &*keeper))
    );
}

#[tokio::test]
async fn recursive_types() {
    use normkit_cases::recursive_types::types::{Clerk, Unit};
    let server = Server::start();
    let client = server.client();
    server.answer(200, r#"{"id":2,"parent":{"id":1},"lead":{"id":8,"unit":{"id":2}},"rule":{"not":{"not":"remote"}},"outline":[[],[[]]]}"#);
    client
        .get(normkit_cases::recursive_types::units::get_unit(2))
        .await
        .unwrap();
    assert!(stored::<Unit>(&client, 1).is_some() && stored::<Clerk>(&client, 8).is_some());
    let unit = stored::<Unit>(&client, 2).unwrap();
    assert!(
        unit.parent.is_some()
            && unit.lead.is_some()
            && unit.rule.is_some()
            && unit.outline.is_some()
    );
}
