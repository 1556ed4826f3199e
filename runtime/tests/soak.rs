//! Memory stays flat under endless traffic. It has a process to itself, to count allocations.
//!
//! A plain run makes 5,000 operations, with `verify` and without; `NORMKIT_ROUNDS=200` makes a million.

use std::time::Duration;

use normkit::testing::{Harness, Reply};
use normkit::{Call, Collection, Edit, Entity, Link, Method, Query, Request, Scalar, Write};
use serde::{Deserialize, Serialize};
use serde_json::json;

#[global_allocator]
static ALLOCATOR: cap::Cap<std::alloc::System> = cap::Cap::new(std::alloc::System, 256 << 20);

#[derive(Serialize, Deserialize, Entity)]
#[entity(lens = "view")]
struct Pin {
    id: u64,
    #[entity(index)]
    label: String,
    next: Option<Link<Pin>>,
    distance: Scalar<u64>,
}

fn around(place: u64) -> Call<Collection<Pin>> {
    Call::new(
        Request::pattern(Method::GET, "/pins")
            .arg("place", &place)
            .arg("view", &place),
    )
}

fn change(id: u64, edit: Edit<Pin>) -> Call<Pin, (), Write> {
    let request = Request::pattern(Method::PATCH, "/pins/:id").arg("id", &id);
    Call::new(request.json(&json!({"label": "guess"})))
        .edit(edit)
        .optimistic(true)
}

#[test]
fn fuzz_memory_is_flat_once_collection_runs() {
    soak(false);
    soak(true);
}

fn soak(is_verified: bool) {
    let operations: u64 =
        5_000 * std::env::var("NORMKIT_ROUNDS").map_or(1, |scale| scale.parse().unwrap());
    let test = Harness::with(|builder| builder.verify(is_verified));
    let mut rng = fastrand::Rng::with_seed(1);
    let client = test.client();
    // Pin 0 is in every list and is always watched, so whatever hangs on it must be let go.
    test.mock().intercept(around(0), |sent| {
        let place: u64 = sent.argument("place").unwrap();
        let pin = |id: u64, next: u64| json!({"id": id, "label": format!("{id} {place}"), "next": next, "distance": place});
        Reply::json(&[pin(0, place), pin(place, place + 1), pin(place + 1, place)])
    });
    test.mock().intercept(change(0, Edit::update()), |sent| {
        match sent.argument::<u64>("id").unwrap() {
            id if id % 3 == 0 => Reply::network_failure().after(Duration::from_secs(2)),
            id => Reply::json(&json!({"id": id, "label": "saved"})).after(Duration::from_secs(1)),
        }
    });
    let _home = (
        client.watch(around(1)),
        client.watch(Query::<Pin>::by_key(&0)),
    );
    let (mut watches, mut calls) = (
        std::collections::VecDeque::new(),
        std::collections::VecDeque::new(),
    );

    let mut peaks = [0; 4];
    for step in 0..operations {
        let place = 2 + step / 4;
        match rng.u8(..10) {
            0..=1 => drop(test.run(client.get(around(place)))),
            2 => watches.push_back(client.watch(around(place).poll_every(Duration::from_secs(20)))),
            3 => calls.push_back(test.start(client.fetch(change(place, Edit::partial_update())))),
            4 => calls.push_back(test.start(client.fetch(change(place, Edit::push())))),
            5 => client.delete(Query::<Pin>::by_key(&place)),
            6 => client.invalidate(around(place)),
            7 => drop(client.query(Query::<Pin>::new().with("label", &step).with("view", &step))),
            8 => drop(client.query(Query::<Pin>::by_key(&0).with("view", &step))),
            _ => drop(client.query(Query::computed(step, |view, step| {
                Some(view.query(Query::<Pin>::by_key(step))?.id)
            }))),
        }
        watches.drain(..watches.len().saturating_sub(3));
        calls.drain(..calls.len().saturating_sub(3));
        test.advance(Duration::from_secs(1));
        test.mock().take_requests();
        let quarter = &mut peaks[(step * 4 / operations) as usize];
        *quarter = ALLOCATOR.allocated().max(*quarter);
    }
    println!("the most bytes in use, in each quarter of {operations} operations: {peaks:?}");
    assert!(peaks[3] < peaks[0] + peaks[0] / 5, "{peaks:?}");
}
