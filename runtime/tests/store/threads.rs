//! Calls from several threads. `cargo xtask stress` runs these under shuttle's random schedules;
//! a plain test run uses the system's threads.

#[cfg(not(normkit_shuttle))]
use std::thread;

use normkit::testing::Harness;
use serde_json::json;
#[cfg(normkit_shuttle)]
use shuttle::thread;

use crate::api::*;

fn explore(scenario: fn()) {
    #[cfg(normkit_shuttle)]
    {
        let mut config = shuttle::Config::new();
        config.stack_size = 1 << 20;
        shuttle::Runner::new(
            shuttle::scheduler::RandomScheduler::new_from_seed(1, rounds(200) as usize),
            config,
        )
        .run(scenario);
    }
    #[cfg(not(normkit_shuttle))]
    (0..rounds(50)).for_each(|_| scenario());
}

/// Runs each job on a thread of its own, with a clone of the client.
fn together<T: Send + 'static, const N: usize>(
    test: &Harness,
    jobs: [fn(normkit::Client) -> T; N],
) -> [T; N] {
    let threads = jobs.map(|job| {
        let client = test.client().clone();
        thread::spawn(move || job(client))
    });
    threads.map(|thread| thread.join().unwrap())
}

/// A read that has been polled once, and so is waiting.
fn waiting_read(
    client: normkit::Client,
) -> std::pin::Pin<Box<dyn Future<Output = Option<usize>> + Send>> {
    let mut read = Box::pin(async move { client.get(tasks()).await.ok().map(|list| list.len()) });
    assert!(
        read.as_mut()
            .poll(&mut std::task::Context::from_waker(std::task::Waker::noop()))
            .is_pending()
    );
    read
}

#[test]
fn no_update_is_lost_and_every_watcher_ends_on_the_last() {
    explore(|| {
        let test = with_two_tasks();
        let owners = test
            .client()
            .watch(tasks())
            .field(|list| (list[0].owner, list[1].owner));
        fn bump_both(client: normkit::Client) {
            client
                .transaction(|store| {
                    [1, 2]
                        .into_iter()
                        .try_for_each(|id| store.update(stored_task(id), |task| task.owner += 1))
                })
                .unwrap();
        }
        fn look(client: normkit::Client) {
            let watch = client
                .watch(tasks())
                .field(|list| list[0].owner == list[1].owner);
            client.sweep();
            assert_eq!(watch.current(), Some(true), "half a transaction was seen");
        }
        together(&test, [bump_both, bump_both, look, bump_both]);
        assert_eq!(owners.current(), Some((4, 4)));
    });
}

#[test]
fn reads_from_several_threads_share_one_request() {
    explore(|| {
        let test = Harness::new();
        let reads = together(&test, [waiting_read; 3]);
        test.reply("GET /tasks", [task(1, 1, "a")]);
        assert_eq!(
            (reads.map(|read| test.run(read)), test.sent().len()),
            ([Some(1); 3], 1)
        );
    });
}

#[test]
fn a_read_that_joins_as_another_leaves_is_answered() {
    explore(|| {
        let test = Harness::new();
        let leave = |client| {
            drop(waiting_read(client));
            None
        };
        let [_, stays, _] = together(&test, [leave, |client| Some(waiting_read(client)), leave]);
        let mut stays = stays.unwrap();
        // It may have joined while another thread held the request, and not have been polled since.
        assert!(
            stays
                .as_mut()
                .poll(&mut std::task::Context::from_waker(std::task::Waker::noop()))
                .is_pending()
        );
        assert_eq!(test.mock().open_requests().len(), 1);
        test.reply("GET /tasks", [task(1, 1, "a")]);
        assert_eq!(test.run(stays), Some(1));
    });
}

#[test]
fn cancelled_optimistic_updates_and_a_reset_leave_nothing_behind() {
    explore(|| {
        let test = with_two_tasks();
        fn mutate_and_leave(client: normkit::Client) {
            let call = std::pin::pin!(client.fetch(
                create_task(json!({"owner": 1, "title": "x", "done": false})).optimistic(true)
            ));
            assert!(
                call.poll(&mut std::task::Context::from_waker(std::task::Waker::noop()))
                    .is_pending()
            );
        }
        together(
            &test,
            [mutate_and_leave, |client| client.reset(), mutate_and_leave],
        );
        assert_eq!(test.client().query(normkit::Query::<Task>::all()), None);
    });
}

#[test]
fn a_check_follows_the_last_mutation_whichever_thread_ends_it() {
    explore(|| {
        let test = Harness::with(|builder| builder.verify(true));
        let watch = test.client().watch(read::<u64>("/total"));
        test.reply("GET /total", 0);
        fn abandon_a_mutation(client: normkit::Client) {
            let call = std::pin::pin!(client.mutate(delete_task(1)));
            let mut context = std::task::Context::from_waker(std::task::Waker::noop());
            assert!(call.poll(&mut context).is_pending());
        }
        fn watch_briefly(client: normkit::Client) {
            drop(client.watch(read::<u64>("/total")));
        }
        together(
            &test,
            [abandon_a_mutation, watch_briefly, abandon_a_mutation],
        );
        (test.mock()).answer(read::<u64>("/total"), normkit::testing::Reply::ok(&2));
        for request in test.mock().open_requests() {
            request.respond_json(&2);
        }
        test.run(test.client().settled()).unwrap();
        assert!(watch.current().is_fresh());
        assert_eq!(watch.current().value().map(|total| **total), Some(2));
    });
}
