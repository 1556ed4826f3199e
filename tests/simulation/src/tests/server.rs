//! The server does what each quirk says, and only with that quirk.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::api::{Id, Mutation, Read, Screen, Table};
use crate::scenario::{CRUD, REPEATED_IDS, STEADY, STUBS, Scenario};
use crate::server::Server;

fn server(scenario: Scenario) -> Server {
    Server::new(scenario.quirks, &mut Rng::with_seed(0))
}

fn ids(server: &Server, read: Read) -> Vec<Id> {
    server.truth(read).rows().iter().map(|row| row.id).collect()
}

#[test]
fn an_action_changes_what_its_response_does_not_show() {
    let mut server = server(STEADY);
    let reads = [Read::Stats, Read::Events, Read::tasks(None, None)];
    let before = reads.map(|read| server.truth(read));
    assert_eq!(
        server
            .apply(&Mutation::Repeat(1))
            .map(|task| task["id"].clone()),
        Some(json!(1))
    );
    assert!(server.has(Table::Tasks.record(13)));
    for (read, before) in reads.into_iter().zip(before) {
        assert_ne!(server.truth(read), before);
    }
}

#[test]
fn a_bulk_call_changes_the_count_on_the_parent() {
    let mut server = server(STEADY);
    let open = |server: &Server| server.truth(Read::Projects).rows()[0].open_tasks;
    assert_eq!(open(&server), Some(2));
    assert_eq!(
        server.apply(&Mutation::Finish(vec![1, 5])),
        Some(json!({ "updated": 2 }))
    );
    assert_eq!(open(&server), Some(0));
}

#[test]
fn cascades_and_the_hidden_order_are_hidden_effects() {
    for (scenario, is_plain) in [(CRUD, true), (STEADY, false)] {
        let mut server = server(scenario);
        assert_eq!(ids(&server, Read::tasks(None, None)).is_sorted(), is_plain);
        server.apply(&Mutation::Delete(Table::Projects.record(1)));
        assert_eq!(
            server.truth(Read::Comments { task: 1 }) != Screen::Gone,
            is_plain
        );
    }
}

#[test]
fn stubs_lack_or_blank_their_notes() {
    let notes =
        |scenario, read, pointer| server(scenario).answer(read, 1)?.pointer(pointer).cloned();
    let is_whole = |notes: Option<Value>| notes.is_some_and(|notes| notes != "");
    assert!(is_whole(notes(STEADY, Read::tasks(None, None), "/0/notes")));
    assert!(is_whole(notes(
        STUBS,
        Read::Item(Table::Tasks.record(1)),
        "/notes"
    )));
    assert_eq!(notes(STUBS, Read::tasks(None, None), "/0/notes"), None);
    assert_eq!(
        notes(STUBS, Read::Backlog, "/results/0/notes"),
        Some(json!(""))
    );
}

#[test]
fn ids_repeat_under_parents() {
    assert_eq!(ids(&server(STEADY), Read::Comments { task: 2 }), [4, 5, 6]);
    assert_eq!(
        ids(&server(REPEATED_IDS), Read::Comments { task: 2 }),
        [1, 2, 3]
    );
}
