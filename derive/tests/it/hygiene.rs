//! Expansions compile where the usual names mean other things, and under strict lints.

#[deny(warnings, unused_qualifications, unused_results, clippy::pedantic)]
mod shadowed {
    macro_rules! shadow {
        ($($name:ident)*) => {$(
            #[allow(dead_code)]
            pub struct $name;
        )*};
    }
    shadow!(Option Result Box Vec Default Some None Ok Err Clone Send Sync Into Debug Shape Ref Key Call Read Write);

    #[allow(dead_code)]
    mod core {}
    #[allow(dead_code)]
    mod normkit {}

    #[derive(::normkit::Choice)]
    pub enum String {
        Error,
        Err,
        Value,
        Unlisted,
        #[choice(other)]
        Other(::std::string::String),
    }

    #[derive(::serde::Serialize, ::serde::Deserialize, ::normkit::Entity)]
    #[entity(patch, validate = |_| ::core::result::Result::<(), u8>::Ok(()))]
    pub struct Query {
        pub id: u8,
        #[entity(index)]
        pub value: String,
        #[entity(version)]
        pub all: u8,
    }

    impl Query {
        /// A setter, as generated code has them.
        pub fn all(self, all: u8) -> Self {
            Self { all, ..self }
        }
    }

    #[derive(::normkit::Union)]
    #[union(tag = "t")]
    pub enum Union {
        Error(::normkit::Ref<Query>),
        Ok(Plain),
    }

    #[derive(::serde::Serialize, ::serde::Deserialize, ::normkit::Schema)]
    pub struct Plain {
        pub value: String,
    }

    #[derive(::normkit::Resource)]
    #[resource(path = "/q/:id", entity = Query, delete_many = "ids")]
    pub struct Queries {
        request: ::core::option::Option<u8>,
        id: u8,
        keys: u8,
    }

    #[derive(::normkit::Endpoint)]
    #[endpoint(get = "/", output = Union)]
    pub struct Output;
}

#[test]
fn shadowed_names_change_nothing() {
    use normkit::Endpoint;
    use shadowed::{Output, Queries, Query, String, Union};

    let test = normkit::testing::Harness::new();
    let body = serde_json::json!({"t": "Error", "id": 1, "value": "Err", "all": 2});
    test.preload(Output, normkit::testing::Reply::json(&body));
    assert!(test.client().query(Query::by_value(String::Err)).is_some());
    let built = Query {
        id: 1,
        value: String::Err,
        all: 0,
    }
    .all(2);
    assert_eq!(crate::to_json(&Union::Error(built.into())), body);
    let call = Queries::delete_many(3, [1]).request(2).into_call();
    assert_eq!(call.request().url().unwrap(), "/q?ids=1&keys=3&request=2");
}
