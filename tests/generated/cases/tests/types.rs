//! Schemas as structs, enums and scalars.

use normkit::{Json, Maybe};

use crate::support::{Server, parse, round_trip, sent};

#[test]
fn additional_properties() {
    use normkit_cases::additional_properties::types::Specimen;
    let specimen: Specimen = round_trip(
        r#"{"id":"s1","extra":"pressed","shelf":{"row":4},"counts":{"total":5,"leaves":3},"notes":{"a":[1,null]},"finders":{"first":{"id":2,"name":"F2"}}}"#,
    );
    assert_eq!(
        (specimen.id.as_str(), specimen.extra.as_deref()),
        ("s1", Some("pressed"))
    );
    assert_eq!(
        Vec::from_iter(specimen.additional_properties.keys()),
        ["shelf"]
    );
    let counts = specimen.counts.unwrap();
    assert_eq!(
        (counts.total, counts.additional_properties["leaves"]),
        (Some(5), 3)
    );
}

#[test]
fn allof_merge() {
    use normkit_cases::allof_merge::types::{Tram, tram::State};
    let tram: Tram =
        round_trip(r#"{"id":"t1","state":"parked","size":{"length":30,"doors":4},"line":12}"#);
    assert_eq!(
        (tram.id.as_str(), tram.state, tram.line),
        ("t1", State::Parked, Some(12))
    );
    assert_eq!(
        tram.size.map(|size| (size.length, size.doors)),
        Some((Some(30), Some(4)))
    );
    let error = serde_json::from_str::<Tram>(r#"{"state":"parked"}"#).unwrap_err();
    assert!(error.to_string().contains("`id`"), "{error}");
}

#[tokio::test]
async fn integer_enums() {
    use normkit_cases::integer_enums::lifts;
    use normkit_cases::integer_enums::types::{Heading, Lift, lift::Speed};
    let down: Lift = round_trip(r#"{"id":1,"heading":-1,"speed":1.5,"inspected":true}"#);
    let up: Lift = round_trip(r#"{"id":2,"heading":1}"#);
    assert_eq!(
        (down.heading, down.speed, up.heading),
        (Heading::Minus1, Some(Speed::N1_5), Heading::N1)
    );
    assert_eq!(round_trip::<Heading>("7"), Heading::Unlisted(7));
    assert_eq!(
        sent(lifts::list_lifts().heading(Heading::Minus1))
            .await
            .line,
        "GET /lifts?heading=-1"
    );
}

#[test]
fn nullable_ref() {
    use normkit_cases::nullable_ref::types::{Hound, Pen};
    round_trip::<Pen>(
        r#"{"id":1,"occupant":null,"visitors":[null,{"id":5,"name":"Pip"}],"lastOccupant":null}"#,
    );
    let pen: Pen = round_trip(
        r#"{"id":2,"occupant":{"id":5,"name":"Pip"},"visitors":[],"lastOccupant":{"id":6,"name":"Moss"}}"#,
    );
    let all = pen
        .visitors
        .iter()
        .chain([&pen.occupant, &pen.last_occupant])
        .flatten();
    let hounds = all.map(|hound| Hound::clone(hound).name);
    assert_eq!(Vec::from_iter(hounds), ["Pip", "Moss"]);
}

#[test]
fn openapi_31_types() {
    use normkit_cases::openapi_31_types::types::{Hut, hut::Code};
    let bare: Hut = round_trip(
        r#"{"id":1,"kind":"hut","nickname":null,"code":17,"keeper":null,"anything":[1,"a"]}"#,
    );
    let full: Hut = round_trip(
        r#"{"id":2,"kind":"hut","nickname":"Top","code":"17","height":2.5,"keeper":{"id":4},"deputy":{"id":4}}"#,
    );
    assert_eq!(
        (bare.code, full.code),
        (Code::Integer(17), Code::String("17".into()))
    );
    assert_eq!(
        (bare.nickname, full.nickname),
        (None, Some("Top".to_owned()))
    );
    assert_eq!(full.keeper, full.deputy);
}

#[test]
fn recursive_types() {
    use normkit_cases::recursive_types::types::Unit;
    let unit: Unit = round_trip(
        r#"{"id":2,"parent":{"id":1},"lead":{"id":8,"unit":{"id":2}},"rule":{"not":{"not":"remote"}},"outline":[[],[[]]]}"#,
    );
    assert_eq!(unit.outline.unwrap().0[1].0.len(), 1);
}

#[tokio::test]
async fn unknown_enum_values() {
    use normkit_cases::unknown_enum_values::loads;
    use normkit_cases::unknown_enum_values::types::{Load, load::Stage};
    let server = Server::start();
    server.answer(200, r#"[{"id":1,"stage":"washing"},{"id":2,"stage":"ironing"},{"id":3,"stage":"other","soap":"eco"}]"#);
    let loads = server.client().get(loads::list_loads()).await.unwrap();
    let stages = Vec::from_iter(loads.iter().map(|load| load.stage.clone()));
    assert_eq!(
        stages,
        [
            Stage::Washing,
            Stage::Unlisted("ironing".into()),
            Stage::Other
        ]
    );
    assert_ne!(
        round_trip::<Load>(r#"{"id":2,"stage":"ironing"}"#).stage,
        Stage::Unknown
    );
}

#[tokio::test]
async fn wide_numbers() {
    use normkit_cases::wide_numbers::{readings, types::Reading};
    let json = r#"{"id":9007199254740993,"takenAtMs":1900000000000,"pulses":18446744073709551615,"ratio":0.1234567890123,"cost":"12345678901234567890.10","serial":"9223372036854775807"}"#;
    assert_eq!(
        serde_json::to_string(&round_trip::<Reading>(json)).unwrap(),
        json
    );
    let server = Server::start();
    let client = server.client();
    server.answer(200, json);
    let odd = client
        .get(readings::get_reading(9007199254740993))
        .await
        .unwrap();
    assert_eq!(server.last().line, "GET /readings/9007199254740993");
    server.answer(200, r#"{"id":9007199254740992}"#);
    let even = client
        .get(readings::get_reading(9007199254740992))
        .await
        .unwrap();
    assert_eq!(
        (odd.pulses, even.pulses, server.count()),
        (Some(u64::MAX), None, 2)
    );
}

#[test]
fn yaml_quirks() {
    use normkit_cases::yaml_quirks::types::{Switch, switch::Position};
    let switch: Switch = round_trip(
        r#"{"id":1,"fitted":"2030-01-02","room":"hall","on":true,"y":4,"230":true,"position":"NO"}"#,
    );
    // Naming every field shows that there is none for `<<`.
    let Switch {
        id,
        fitted,
        room,
        on,
        y,
        n230,
        position,
    } = switch;
    assert_eq!(
        (id, fitted, room),
        (Some(1), Some("2030-01-02".into()), Some("hall".into()))
    );
    assert_eq!(
        (on, y, n230, position),
        (Some(true), Some(4), Some(true), Some(Position::No))
    );
    assert_eq!(round_trip::<Position>(r#""12:30""#), Position::N12_30);
}

#[tokio::test]
async fn external_refs() {
    use normkit_cases::external_refs::{maps, types::Maker};
    let json = r#"{"id":1,"maker":{"id":2,"note":{"text":"coastal"}},"review":{"stars":4}}"#;
    let server = Server::start();
    server.answer(200, json);
    let map = server.client().send(maps::get_map(1)).await.unwrap();
    assert_eq!(server.last().line, "GET /maps/1");
    assert_eq!(serde_json::to_value(&map).unwrap(), parse(json));
    let maker: &Maker = map.maker.as_ref().unwrap();
    assert_eq!(
        maker.note.as_ref().unwrap().text.as_deref(),
        Some("coastal")
    );
    assert_eq!(map.review.unwrap().stars, Some(4));
}

#[test]
fn what_servers_really_send_is_read() {
    use normkit_cases::shapes::types::Loose;
    let loose: Loose = serde_json::from_str(
        r#"{"items":null,"note":null,"bare":"text","when":"2030-01-02 03:04"}"#,
    )
    .unwrap();
    assert_eq!(
        (loose.items.len(), loose.note, loose.any),
        (0, None, Maybe::Absent)
    );
    assert_eq!(
        (loose.bare, loose.when),
        (
            Maybe::Value(Json::from("text")),
            Some("2030-01-02 03:04".into())
        )
    );
    let loose: Loose = round_trip(
        r#"{"items":[],"any":null,"data":"AP8=","big":18446744073709551615,"price":2.5}"#,
    );
    assert_eq!(
        (&loose.data.unwrap()[..], loose.big),
        (&[0, 255][..], Some(u64::MAX))
    );
}

#[test]
fn tuples_keep_their_positions() {
    use normkit_cases::shapes::types::{Point, Row, row::Item};
    assert_eq!(round_trip::<Point>(r#"[1.5,"a"]"#), (1.5, "a".to_owned()));
    assert_eq!(
        round_trip::<Row>(r#"["a",1]"#),
        [Item::String("a".into()), Item::Integer(1)]
    );
}

#[test]
fn schemas_may_contain_themselves_in_any_way() {
    use normkit_cases::shapes::types::{Braid, Itself, Ping, Tree};
    assert_eq!(round_trip::<Tree>(r#"{"a":{"b":{}}}"#).0["a"].0.len(), 1);
    assert_eq!(round_trip::<Ping>("true"), Ping::Boolean(true));
    assert_eq!(round_trip::<Itself>("true"), Json::Bool(true));
    let braid: Braid = round_trip(r#"{"next":{"a":1,"next":{"a":2,"b":3}}}"#);
    assert_eq!(braid.next.unwrap().next.unwrap().b, Some(3));
}

#[test]
fn a_description_that_allows_null_is_believed() {
    use normkit_cases::shapes::types::Described;
    assert_eq!(
        round_trip::<Described>(r#"{"format":null,"name":"a"}"#),
        Described {
            format: None,
            name: "a".into()
        }
    );
}

/// Without `Link`'s own promise of it, the compiler would give up halfway round the ring.
#[test]
fn a_long_ring_of_entities_is_send() {
    use normkit::{Entity, Link, Object};
    macro_rules! ring {
        ($first:ident $($rest:ident)*) => { ring!(@ $first $($rest)*; $($rest)* $first); };
        (@ $($name:ident)*; $($next:ident)*) => {$(
            #[derive(Object, Entity)]
            struct $name {
                id: u8,
                next: Option<Vec<Option<Vec<Link<$next>>>>>,
            }
        )*};
    }
    ring!(A B C D E F G H I J K L M N O P Q R S T U V W X Y Z);
    let first = A { id: 1, next: None };
    assert_eq!(std::thread::spawn(move || first).join().unwrap().id, 1);
}
