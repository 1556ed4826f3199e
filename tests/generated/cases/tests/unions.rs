//! `oneOf`, `anyOf` and discriminators.

use normkit_cases::shapes;

use crate::support::{round_trip, sent};

#[test]
fn anyof_scalars() {
    use normkit_cases::anyof_scalars::types::Tin;
    use normkit_cases::anyof_scalars::types::tin::{Litres, LitresChoice};
    let litres = |json| round_trip::<Tin>(json).litres;
    assert_eq!(
        litres(r##"{"colour":"#00ff7f","litres":5,"notes":"matt"}"##),
        Litres::Integer(5)
    );
    assert_eq!(
        litres(r#"{"colour":"moss","litres":2.5,"notes":["matt","outdoor"]}"#),
        Litres::Number(2.5)
    );
    assert_eq!(
        litres(r#"{"colour":"moss","litres":"sample"}"#),
        Litres::Choice(LitresChoice::Sample)
    );
    assert_eq!(
        serde_json::to_string(&Tin::new("moss", 5)).unwrap(),
        r#"{"colour":"moss","litres":5}"#
    );
}

#[test]
fn discriminator_inheritance_cycle() {
    use normkit_cases::discriminator_inheritance_cycle::types::Instrument;
    let all: Vec<Instrument> = round_trip(
        r#"[{"id":1,"family":"Drum","diameter":35},{"id":2,"family":"Harp","strings":47}]"#,
    );
    let [Instrument::Drum(drum), Instrument::Harp(harp)] = &all[..] else {
        panic!("{all:?}")
    };
    assert_eq!(
        (drum.id, drum.family.as_str(), drum.diameter),
        (1, "Drum", 35)
    );
    assert_eq!(
        (harp.id, harp.family.as_str(), harp.strings),
        (2, "Harp", 47)
    );
}

#[test]
fn discriminator_mapping() {
    use normkit_cases::discriminator_mapping::types::{DropOff, parcel::Kind};
    let kind = |json| match round_trip(json) {
        DropOff::Parcel(parcel) => Some(parcel.kind.clone()),
        _ => None,
    };
    assert!(matches!(
        round_trip(r#"{"kind":"letter","id":1,"sheets":2}"#),
        DropOff::Letter(_)
    ));
    assert_eq!(
        kind(r#"{"id":1,"grams":90,"kind":"small-box"}"#),
        Some(Kind::SmallBox)
    );
    assert_eq!(
        kind(r#"{"kind":"large-box","id":2,"grams":4000}"#),
        Some(Kind::LargeBox)
    );
    assert!(matches!(
        round_trip(r#"{"kind":"crate","id":3}"#),
        DropOff::Unlisted(_)
    ));
}

#[test]
fn oneof_without_discriminator() {
    use normkit_cases::oneof_without_discriminator::types::Stop;
    assert!(matches!(
        round_trip(r#"{"town":"Ash","street":"Mill Lane","floor":2}"#),
        Stop::Doorstep(_)
    ));
    assert!(matches!(round_trip(r#"{"town":"Ash"}"#), Stop::Town(_)));
    assert!(matches!(
        round_trip(r#"{"lat":1.5,"lon":-2.25}"#),
        Stop::Pin(_)
    ));
    assert!(matches!(round_trip(r#"{"locker":4}"#), Stop::Unlisted(_)));
}

#[tokio::test]
async fn a_parent_with_a_discriminator_is_any_of_its_children() {
    use shapes::types::{Animal, Cat};
    assert!(matches!(
        round_trip(r#"{"kind":"Cat","name":"Pip","lives":9}"#),
        Animal::Cat(_)
    ));
    assert!(matches!(
        round_trip(r#"{"kind":"Kitten","lives":9,"weeks":3}"#),
        Animal::Kitten(_)
    ));
    assert!(matches!(
        round_trip(r#"{"kind":"Animal","name":"Pip"}"#),
        Animal::Base(_)
    ));
    let request = sent(shapes::animals::add_animal(
        &Cat::new("Cat").lives(7).into(),
    ))
    .await;
    assert_eq!(request.text(), r#"{"kind":"Cat","lives":7}"#);
}

#[tokio::test]
async fn constants_tell_members_apart_without_a_discriminator() {
    use shapes::types::{Signal, signal::Ack};
    assert!(matches!(round_trip(r#"{"op":2,"beat":1}"#), Signal::Ack(_)));
    assert!(matches!(
        round_trip(r#"{"op":3,"beat":1}"#),
        Signal::Unlisted(_)
    ));
    assert_eq!(
        sent(shapes::signals::add_signal(&Ack::new().into()))
            .await
            .text(),
        r#"{"op":2}"#
    );
}

#[test]
fn a_tag_that_no_member_declares_is_kept() {
    assert!(matches!(
        round_trip(r#"{"side":"Right","x":1}"#),
        shapes::types::Untagged::Right(_)
    ));
}

#[test]
fn a_member_of_any_form_keeps_a_union_open() {
    use shapes::types::{Stamp, Vague};
    assert_eq!(round_trip::<Vague>("5"), Vague::Integer(5));
    assert!(matches!(round_trip(r#"{"a":1}"#), Vague::Unlisted(_)));
    assert_eq!(round_trip::<Stamp>(r#""soon""#), String::from("soon"));
}

#[test]
fn properties_beside_a_union_belong_to_each_member() {
    let shapes::types::Payment::Iban(payment) = round_trip(r#"{"amount":5,"iban":"x"}"#) else {
        panic!()
    };
    assert_eq!((payment.amount, payment.iban.as_str()), (5, "x"));
}

#[test]
fn alternatives_that_may_hold_together_are_one_struct() {
    use shapes::types::{Contact, Traits};
    assert!(matches!(
        round_trip(r#"{"email":"a","phone":"b"}"#),
        Contact {
            email: Some(_),
            phone: Some(_)
        }
    ));
    assert_eq!(
        round_trip::<Traits>(r#"{"age":2,"tame":true}"#),
        Traits {
            age: Some(2),
            tame: Some(true)
        }
    );
    assert_eq!(round_trip::<Traits>(r#"{"age":2}"#).tame, None);
}

#[test]
fn unions_of_constants_are_enums() {
    use shapes::types::{Amount, Level, Mixed, Model};
    assert_eq!(round_trip::<Level>("5"), Level::VeryLoud);
    assert_eq!(
        round_trip::<Vec<Model>>(r#"["large","x"]"#),
        [Model::Large, Model::Unlisted("x".into())]
    );
    assert_eq!(
        round_trip::<Vec<Mixed>>(r#"["auto",0,true]"#),
        [Mixed::Auto, Mixed::N0, Mixed::True]
    );
    assert_eq!(round_trip::<Amount>("5"), Amount::Integer(5));
}
