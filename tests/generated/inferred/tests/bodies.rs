//! What a generated client sends back, and what it shows meanwhile.

macro_rules! in_edition {
    ($edition:ident) => {
        mod $edition {
            use normkit::testing::{Harness, Reply};
            use normkit::Endpoint;
            use normkit_inferred::$edition::boats::{ops, types::{Boat, Dock}};
            use serde_json::json;

            #[test]
            fn a_link_that_came_as_a_key_goes_as_that_key() {
                let test = Harness::new();
                let docks = json!([{"id": 1, "name": "North", "boats": [1, 2]}]);
                test.preload(ops::list_docks(), Reply::json(&docks));
                let boat = json!({"id": 1, "name": "Tern", "dock": 1});
                test.preload(ops::get_boat(1), Reply::json(&boat));
                let cached = test.run(test.client().get(ops::get_boat(1))).unwrap();

                let edit = ops::edit_boat(1, &Boat::clone(&cached).name("Petrel"));
                let _call = test.start(test.client().fetch(edit));
                assert_eq!(
                    test.open_request("PATCH /boats/1").body().unwrap(),
                    br#"{"id":1,"name":"Petrel","dock":1}"#
                );
            }

            #[test]
            fn an_optimistic_merge_patch_keeps_the_nested_fields_that_it_does_not_name() {
                let test = Harness::new();
                let dock = json!({"id": 1, "hours": {"opens": 6, "closes": 20}});
                test.preload(ops::get_dock(1), Reply::json(&dock));
                let patch: Dock = serde_json::from_value(json!({"hours": {"closes": 22}})).unwrap();
                let edit = ops::edit_dock(1, &patch).into_call().optimistic(true);
                let _call = test.start(test.client().fetch(edit));
                let shown = test.client().peek(ops::get_dock(1));
                assert_eq!(
                    json!(shown.value()),
                    json!({"id": 1, "hours": {"opens": 6, "closes": 22}})
                );
            }
        }
    };
}

in_edition!(first);
in_edition!(second);
