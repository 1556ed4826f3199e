//! What one change of one record does to one list, under each way of describing the list.

use normkit::testing::Harness;
use normkit::{
    Call, Collection, CollectionRules, Edit, Endpoint, Listing, Method, PatchOf, Resource, Write,
};
use serde::Serialize;
use serde_json::{Value, json};

use crate::api::*;

#[derive(Serialize)]
struct Changes(Value);

impl PatchOf<Task> for Changes {}

#[derive(Resource)]
#[resource(path = "/tasks/:id", entity = Task)]
struct Tasks;

#[derive(Clone, Copy, Debug)]
enum Kind {
    /// `CollectionRules::shared`, on the list and the edit.
    Shared,
    /// Calls written by hand, with the default rules.
    Bare,
    /// A derived resource.
    Resource,
    /// A `Listing` and conservative edits, as generated code has.
    Listed,
}

/// Each is a task's id, and the fields that it gets.
#[derive(Clone, Copy, Debug)]
enum Change {
    Create(u64, &'static str),
    Patch(u64, &'static str),
    Move(u64, &'static str),
    Delete(u64),
}

use Change::*;

/// The list's path and query, its ids, the change, and for each `Kind` the ids afterwards with the
/// reason why the list is stale. Tasks 1 to 4 exist; the odd ones are owner 1's, and 2 and 4 owner 2's.
#[rustfmt::skip]
const CASES: &[(&str, &str, Change, [&str; 4])] = &[
    // A create joins the lists that it is known to match.
    ("/tasks",                "1 3", Create(5, "owner=1"), ["1 3 5", "1 3 5", "1 3 5", "1 3 5"]),
    ("/tasks?owner=1",        "1 3", Create(5, "owner=1"), ["1 3 5", "1 3 5", "1 3 5", "1 3 5"]),
    ("/tasks?owner=2",        "2 4", Create(5, "owner=1"), ["2 4", "2 4", "2 4", "2 4"]),
    ("/tasks?owner=1",        "3 1", Create(5, "owner=1"), ["3 1 5", "3 1 5", "3 1 5", "5 3 1 position"]),
    ("/tasks?done=false",     "1 3", Create(5, "owner=1"), ["1 3", "1 3 5", "1 3 5", "1 3 5"]),
    ("/tasks?q=a",            "1 3", Create(5, "owner=1"), ["1 3", "1 3 membership", "1 3 membership", "1 3 membership"]),
    ("/tasks?q=a&owner=2",    "2 4", Create(5, "owner=1"), ["2 4", "2 4", "2 4", "2 4"]),
    ("/tasks?limit=2",        "1 2", Create(5, "owner=1"), ["1 2", "1 2 membership", "1 2 membership", "1 2 5 shifted"]),
    ("/tasks?orderBy=title",  "1 3", Create(5, "owner=1"), ["1 3 5", "1 3 5", "1 3 5", "1 3 5 position"]),
    ("/archive",              "1 3", Create(5, "owner=1"), ["1 3 5", "1 3 5 membership", "1 3 membership", "1 3 membership"]),

    // An update moves the record under a resource or a listing, and under neither of the others.
    ("/tasks?owner=1",        "1 3", Patch(1, "owner=2"),   ["1 3", "1 3", "3", "3"]),
    ("/tasks?done=false",     "1 3", Patch(1, "done=true"), ["1 3", "1 3", "3", "3"]),
    ("/tasks?owner=2",        "2 4", Patch(3, "owner=2"),   ["2 4", "2 4", "2 3 4", "2 3 4"]),
    ("/tasks?owner=2",        "4 2", Patch(3, "owner=2"),   ["4 2", "4 2", "3 4 2 position", "3 4 2 position"]),
    ("/tasks?owner=3",        "",    Patch(3, "owner=3"),   ["", "", "3", "3"]),
    ("/archive?owner=2",      "2 4", Patch(3, "owner=2"),   ["2 4", "2 4", "2 4 membership", "2 4 membership"]),
    ("/tasks?owner=1&limit=2", "1 3", Patch(1, "owner=2"),  ["1 3", "1 3", "3 shifted", "3 shifted"]),
    ("/tasks?owner=1&limit=1", "1",  Patch(3, "owner=2"),   ["1", "1", "1 shifted", "1 shifted"]),
    // A filter that the list's own items fail is no test of equality.
    ("/tasks?owner=0",        "1 2", Patch(1, "owner=3"),   ["1 2", "1 2", "1 2 membership", "1 2 membership"]),

    // A field that no filter or order depends on costs nothing.
    ("/tasks?owner=1",        "1 3", Patch(1, "title=z"), ["1 3", "1 3", "1 3", "1 3"]),
    ("/tasks?limit=2",        "1 2", Patch(1, "title=z"), ["1 2", "1 2", "1 2", "1 2"]),
    ("/tasks?orderBy=owner",  "1 2", Patch(1, "title=z"), ["1 2", "1 2", "1 2", "1 2"]),
    ("/tasks?orderBy=title",  "1 2", Patch(1, "title=z"), ["1 2", "1 2", "1 2 position", "1 2 position"]),
    ("/tasks?q=a",            "1 3", Patch(1, "title=z"), ["1 3", "1 3", "1 3 membership", "1 3 membership"]),

    // A move trusts the list's key, and adds at the end.
    ("/tasks?owner=1",        "1 3", Move(1, "owner=2"), ["3", "3", "3", "3"]),
    ("/tasks?owner=2",        "2 4", Move(3, "owner=2"), ["2 4 3", "2 4 3", "2 4 3", "2 3 4"]),
    ("/tasks?q=a",            "1 3", Move(1, "owner=2"), ["3", "1 3", "1 3", "1 3 membership"]),
    ("/tasks?owner=0",        "1 2", Move(1, "owner=3"), ["2", "1 2 membership", "1 2 membership", "1 2 membership"]),

    // A delete leaves every list.
    ("/tasks?q=a",            "1 3", Delete(1), ["3", "3", "3", "3"]),
    ("/tasks?limit=2",        "1 2", Delete(1), ["2", "2", "2", "2 shifted"]),
    ("/tasks?limit=2",        "1 2", Delete(4), ["1 2", "1 2", "1 2", "1 2 shifted"]),
    ("/tasks?owner=1&limit=1", "1",  Delete(4), ["1", "1", "1", "1"]),
];

/// `owner=1&q=a` as an object.
fn pairs(text: &str) -> Value {
    let pairs = text.split('&').filter_map(|pair| pair.split_once('='));
    pairs
        .map(|(name, value)| (name, value.parse().unwrap_or(json!(value))))
        .collect()
}

fn stored(id: u64) -> Value {
    json_of(&task(id, 2 - id % 2, &format!("task {id}")))
}

fn list(kind: Kind, url: &str) -> Call<Collection<Task>> {
    let (path, query) = url.split_once('?').unwrap_or((url, ""));
    let (call, arguments) = (read(path), pairs(query));
    let paged_by: &[_] = if arguments["limit"].is_null() {
        &[]
    } else {
        &["limit"]
    };
    let listing = Listing::new()
        .filters(&["owner", "done"])
        .sort(&["orderBy"])
        .paged_by(paged_by);
    match kind {
        Kind::Shared => call.collection(CollectionRules::new().shared()),
        Kind::Bare | Kind::Resource => call,
        Kind::Listed => call.listing(listing),
    }
    .args(arguments)
}

fn mutate(test: &Harness, kind: Kind, change: Change) {
    let (Create(id, fields) | Patch(id, fields) | Move(id, fields)) = change else {
        let Delete(id) = change else { unreachable!() };
        let by_hand =
            write::<()>(Method::DELETE, "/tasks/:id", Value::Null).args(json!({"id": id}));
        match kind {
            Kind::Resource => test.load(Tasks::delete(id), ()),
            _ => test.load(with_edit(by_hand, kind, Edit::delete()), ()),
        };
        return;
    };
    let (body, mut answer) = (pairs(fields), stored(id));
    answer
        .as_object_mut()
        .unwrap()
        .extend(body.as_object().unwrap().clone());
    let patch = || write(Method::PATCH, "/tasks/:id", body.clone()).args(json!({"id": id}));
    let call = match (kind, change) {
        (Kind::Resource, Create(..)) => {
            Tasks::create(task(0, 1, "")).map_request(|it| it.json(&body))
        }
        (Kind::Resource, Patch(..)) => Tasks::partial_update(id, Changes(body)).into_call(),
        (Kind::Resource, _) => Tasks::move_item(id, Changes(body)).into_call(),
        (_, Create(..)) => with_edit(write(Method::POST, "/tasks", body), kind, Edit::push()),
        (_, Patch(..)) => with_edit(patch(), kind, Edit::partial_update()),
        _ => with_edit(patch(), kind, Edit::move_item()),
    };
    test.load(call, answer);
}

fn with_edit<O>(call: Call<O, (), Write>, kind: Kind, edit: Edit<Task>) -> Call<O, (), Write> {
    call.edit(match kind {
        Kind::Shared => edit.collection(CollectionRules::new().shared()),
        Kind::Bare | Kind::Resource => edit,
        Kind::Listed => edit.conservative(),
    })
}

fn outcome(kind: Kind, url: &str, ids: &str, change: Change) -> String {
    let test = Harness::new();
    for id in 1..=4 {
        test.load(get_task(id), stored(id));
    }
    let members = ids.split_whitespace().map(|id| stored(id.parse().unwrap()));
    test.load(list(kind, url), Vec::from_iter(members));
    mutate(&test, kind, change);
    let shown = test.shown(list(kind, url));
    let reason = test.client().stale_reason(list(kind, url));
    let words = shown.iter().map(|task| task.id.to_string());
    Vec::from_iter(words.chain(reason.map(|reason| reason.to_string()))).join(" ")
}

#[test]
fn each_change_has_its_effect_under_each_kind_of_rules() {
    let kinds = [Kind::Shared, Kind::Bare, Kind::Resource, Kind::Listed];
    let wrong = CASES.iter().filter_map(|&(url, ids, change, expected)| {
        let found = kinds.map(|kind| outcome(kind, url, ids, change));
        (found != expected)
            .then(|| format!("{url} [{ids}], {change:?}: {found:?}, not {expected:?}"))
    });
    assert_eq!(Vec::from_iter(wrong).join("\n"), "");
}

#[test]
fn a_resource_with_shared_rules_moves_nothing_at_an_update() {
    #[derive(Resource)]
    #[resource(path = "/tasks/:id", entity = Task, collection = || CollectionRules::new().shared())]
    struct Shared;
    let (test, owned) = (Harness::new(), || list(Kind::Shared, "/tasks?owner=1"));
    test.load(owned(), [task(1, 1, "a")]);
    test.load(
        Shared::partial_update(1, Changes(json!({"owner": 2}))),
        task(1, 2, "a"),
    );
    assert_eq!(test.shown(owned())[0].owner, 2);
    assert!(test.client().peek(owned()).is_fresh());
}

#[test]
fn a_list_that_a_resource_update_overtakes_is_fetched_again() {
    let test = Harness::new();
    let open = test
        .client()
        .watch(list(Kind::Resource, "/tasks?done=false"));
    test.clock().run_until_idle();
    mutate(&test, Kind::Resource, Patch(1, "done=true"));
    test.reply("GET /tasks?done=false", [stored(1), stored(3)]);
    assert!(open.current().is_stale());
    test.reply("GET /tasks?done=false", [stored(3)]);
    assert_eq!(titles(open.current().value().unwrap()), ["task 3"]);
}

#[test]
fn a_restored_list_moves_its_records_if_it_is_watched_and_else_goes_stale() {
    let lists = || ["/tasks?done=false", "/tasks?owner=1"].map(|url| list(Kind::Resource, url));
    let (saved, test) = (Harness::new(), Harness::new());
    for list in lists() {
        saved.load(list, [stored(1), stored(3)]);
    }
    test.client().restore(&saved.client().save()).unwrap();
    let [watched, unwatched] = lists();
    let watched = test.client().watch(watched);
    mutate(&test, Kind::Resource, Patch(1, "done=true&owner=2"));
    assert!(watched.current().is_fresh() && test.client().peek(unwatched).is_stale());
    assert_eq!(titles(watched.current().value().unwrap()), ["task 3"]);
}

#[test]
fn an_update_moves_a_record_between_maps_and_out_of_a_hidden_state() {
    #[derive(Serialize, serde::Deserialize, normkit::Entity)]
    #[entity(patch)]
    struct Note {
        id: u64,
        owner: u64,
        is_archived: bool,
    }
    #[derive(Resource)]
    #[resource(path = "/notes/:id", entity = Note, map)]
    struct ByName {
        owner: Option<u64>,
    }
    #[derive(Resource)]
    #[resource(path = "/memos/:id", entity = Note)]
    struct Memos;
    let note = |id, owner, is_archived| Note {
        id,
        owner,
        is_archived,
    };
    let test = Harness::new();
    test.load(ByName::list().owner(1), json!({"1": note(1, 1, false)}));
    test.load(ByName::list().owner(2), json!({"2": note(2, 2, false)}));
    test.load(
        ByName::partial_update(1, NotePatch::new().owner(2)),
        note(1, 2, false),
    );
    assert_eq!(
        [1, 2].map(|owner| test.shown(ByName::list().owner(owner)).len()),
        [0, 2]
    );

    test.load(Memos::list(), [note(1, 2, false), note(2, 2, false)]);
    test.load(
        Memos::partial_update(1, NotePatch::new().is_archived(true)),
        note(1, 2, true),
    );
    assert!(test.client().peek(Memos::list()).is_stale());
}
