//! One small change, in a store that is large or busy and in one that is not.

use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Waker};
use std::thread;

use normkit::Query;
use normkit_bench::Random;

use crate::race::{Race, Side, response, seconds_each};
use crate::todos::{self, Todo};

/// Compares the work that `prepare` sets up at two sizes.
fn compare<W>(race: &mut Race, name: &str, sizes: [usize; 2], prepare: impl Fn(usize) -> W)
where
    W: FnMut() -> f64,
{
    let [mut large, mut small] = sizes.map(prepare);
    race.run(&mut large, &mut [(name, Side::Here(&mut small))]);
}

/// Each write goes to a row drawn at random: from all rows, so that the large store's are not in
/// the CPU's cache, and then from 100 that are spread over the store.
pub fn write(race: &mut Race) {
    let prepare = |rows: usize, targets: usize| {
        let client = todos::filled(rows / 100, 100);
        let (mut random, mut id, mut votes) = (Random::new(3), 0, 0);
        move || {
            let cost = seconds_each(100, || {
                (id, votes) = (random.below(targets) * (rows / targets), votes + 1);
                Todo::set_votes(&client, id, votes);
            });
            assert_eq!(Todo::read(&client, id).votes, votes);
            cost
        }
    };
    let sizes = [100_000, 1_000];
    compare(race, "write_100k_vs_1k", sizes, |rows| prepare(rows, rows));
    compare(race, "write_hot_100k_vs_1k", sizes, |rows| {
        prepare(rows, 100)
    });
}

pub fn notify(race: &mut Race) {
    compare(race, "notify_10k_vs_10", [10_000, 10], |others| {
        let (client, mut votes) = (todos::filled(101, 100), 0);
        let watch = |id: usize| client.watch(Query::<Todo>::by_key(&id));
        let watches: Vec<_> = (0..=others).map(watch).collect();
        move || {
            let cost = seconds_each(100, || {
                votes += 1;
                Todo::set_votes(&client, 0, votes);
            });
            let seen = |id: usize| watches[id].current().expect("it is stored").votes;
            assert_eq!((seen(0), seen(others)), (votes, 0));
            cost
        }
    });
}

/// A create that joins one list, among many that it does not match.
pub fn push(race: &mut Race) {
    compare(race, "push_10k_lists_vs_10", [10_000, 10], |owners| {
        let (client, mut id) = (todos::filled(owners, 3), owners * 3);
        move || {
            let emptied = client.set_http_response(todos::list(0), response(&[(); 0]));
            emptied.expect("the response decodes");
            let cost = seconds_each(10, || {
                id += 1;
                let todo = Todo::new(id, 0);
                let stored = client.set_http_response(todos::create(&todo), response(&todo));
                stored.expect("the response decodes");
            });
            assert_eq!(todos::read_list(&client, 0)[9].id, id);
            cost
        }
    });
}

/// An update that takes a record from one list to another, among many that it has no part in.
pub fn move_item(race: &mut Race) {
    compare(race, "move_10k_lists_vs_10", [10_000, 10], |owners| {
        let (client, mut todo) = (todos::filled(owners, 3), Todo::new(0, 0));
        move || {
            let cost = seconds_each(9, || {
                todo.owner = 1 - todo.owner;
                let call = todos::hand_over(todo.id, todo.owner);
                let stored = client.set_http_response(call, response(&todo));
                stored.expect("the response decodes");
            });
            let lengths = [0, 1].map(|owner| todos::read_list(&client, owner).len());
            assert_eq!(lengths, [3 - todo.owner, 3 + todo.owner]);
            cost
        }
    });
}

/// A confirmed write and a read of its list, beneath optimistic changes to other rows.
pub fn optimistic(race: &mut Race) {
    compare(race, "write_under_100_guesses_vs_0", [100, 0], |pending| {
        let (client, mut votes) = (todos::filled(1, 200), 0);
        let mut calls: Vec<_> = (1..=pending)
            .map(|id| Box::pin(client.fetch(todos::vote(id, 7).optimistic(true))))
            .collect();
        move || {
            for call in &mut calls {
                let context = &mut Context::from_waker(Waker::noop());
                assert!(call.as_mut().poll(context).is_pending());
            }
            seconds_each(5, || {
                votes += 1;
                Todo::set_votes(&client, 0, votes);
                let list = todos::read_list(&client, 0);
                assert_eq!(list[0].votes, votes);
                assert!(pending == 0 || list[pending].votes == 7);
            })
        }
    });
}

/// One read of a list, by each of two threads while a third writes to it, against a read alone.
pub fn threads(race: &mut Race) {
    let client = todos::filled(1, 100);
    let reads = || {
        let mut latest = 0;
        seconds_each(2_000, || {
            let votes = todos::read_list(&client, 0)[0].votes;
            assert!(std::mem::replace(&mut latest, votes) <= votes);
        })
    };
    let mut votes = 0;
    let mut contended = || {
        let (start, is_done) = (Barrier::new(3), AtomicBool::new(false));
        thread::scope(|scope| {
            scope.spawn(|| {
                start.wait();
                while !is_done.load(Ordering::Relaxed) {
                    votes += 1;
                    Todo::set_votes(&client, 0, votes);
                }
            });
            let readers = [(); 2].map(|()| {
                scope.spawn(|| {
                    start.wait();
                    reads()
                })
            });
            let costs = readers.map(|reader| reader.join());
            is_done.store(true, Ordering::Relaxed);
            let costs = costs.map(|cost| cost.expect("each read is sound"));
            costs[0].max(costs[1])
        })
    };
    race.run(
        &mut contended,
        &mut [("read_during_writes_vs_alone", Side::Here(&mut || reads()))],
    );
}
