//! The way to the server and back, with its delays and faults.

use std::time::Duration;

use fastrand::Rng;
use futures_util::FutureExt;
use normkit::Download;
use normkit::executor::{BoxFuture, Executor};
use normkit::http::{Failure, FailureKind, Response};
use normkit::testing::ManualClock;
use normkit::transport::{Outgoing, Transport};
use serde_json::Value;

use crate::api::{Mutation, MutationId, Read};
use crate::history::Recorder;
use crate::server::Operation;

/// More reads than this at one instant are taken for a loop, which the clock alone would never end.
const MOST_READS_AT_ONCE: usize = 1000;

/// How the network behaves. Each fault is a share of the requests, in percent.
#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    /// Each way takes from 5 ms to this many.
    pub longest_delay_ms: u64,
    /// Mutations that get a 422.
    pub refused: u8,
    /// Mutations whose connection breaks: half before the server applies them, and half after.
    pub lost: u8,
    /// Reads that get a 503.
    pub failed_reads: u8,
}

#[derive(Clone)]
pub struct Network {
    pub conditions: Conditions,
    pub seed: u64,
    pub clock: ManualClock,
    pub recorder: Recorder,
}

impl Transport for Network {
    fn send(&self, request: Outgoing) -> BoxFuture<'static, Result<Download, Failure>> {
        let line = format!("{} {}", request.method(), request.url());
        let trip = match Operation::parse(&request) {
            Some(Operation::Read { read, page }) => self.clone().read(line, read, page).boxed(),
            Some(Operation::Write(mutation)) => {
                let id = request
                    .headers()
                    .get(MutationId::HEADER)
                    .and_then(|id| id.parse().ok());
                let id = MutationId(id.expect("each mutation carries its id"));
                self.clone().write(line, id, mutation).boxed()
            }
            None => panic!("the API has no `{line}`, or not with that body"),
        };
        // A task of its own, since a request that the client drops still reaches the server.
        let (trip, recorder) = (trip.shared(), self.recorder.clone());
        recorder.history().pending += 1;
        self.clock.spawn(
            trip.clone()
                .map(move |_| recorder.history().pending -= 1)
                .boxed(),
        );
        let broken = || Failure::new(FailureKind::Transport, "the connection broke");
        trip.map(move |response| response.map(Download::from).ok_or_else(broken))
            .boxed()
    }
}

impl Network {
    async fn read(self, line: String, read: Read, page: usize) -> Option<Response> {
        let now = self.recorder.now();
        let mut rng = self.rng(&format!("{} {page} {}", read.url(), now.as_millis()));
        {
            let reads = &mut self.recorder.history().reads;
            reads.push(now);
            let is_looping = reads.iter().rev().nth(MOST_READS_AT_ONCE) == Some(&now);
            assert!(!is_looping, "`{line}` is sent without end");
        }
        self.recorder.note(format_args!("send    {line}"));
        self.travel(&mut rng).await;
        let response = if rng.u8(..100) < self.conditions.failed_reads {
            Response::new(503, Vec::new())
        } else {
            let mut history = self.recorder.history();
            if matches!(read, Read::Item(record) if !history.server().has_issued(record)) {
                history.unissued_keys += 1;
            }
            respond(200, history.server().answer(read, page))
        };
        self.recorder
            .note(format_args!("server  {line}: {}", response.status()));
        self.travel(&mut rng).await;
        self.recorder.note(format_args!("receive {line}"));
        Some(response)
    }

    async fn write(self, line: String, id: MutationId, mutation: Mutation) -> Option<Response> {
        let mut rng = {
            let attempts = &mut self.recorder.history().writes[id.0].attempts;
            *attempts += 1;
            self.rng(&format!("{id} {attempts}"))
        };
        let is_refused = rng.u8(..100) < self.conditions.refused;
        let (is_lost, is_lost_early) = (rng.u8(..100) < self.conditions.lost, rng.bool());
        self.recorder.note(format_args!("send    {id} {line}"));
        self.travel(&mut rng).await;
        if is_lost && is_lost_early {
            return None;
        }
        let response = if is_refused {
            Response::new(422, Vec::new())
        } else {
            self.apply(id, mutation)
        };
        self.recorder
            .note(format_args!("server  {id} {line}: {}", response.status()));
        self.travel(&mut rng).await;
        (!is_lost).then_some(response)
    }

    fn apply(&self, id: MutationId, mutation: Mutation) -> Response {
        let mut history = self.recorder.history();
        let mut server = history.server().clone();
        if mutation
            .target()
            .is_some_and(|record| !server.has_issued(record))
        {
            history.unissued_keys += 1;
        }
        let status = if mutation.creation().is_some() {
            201
        } else {
            200
        };
        let body = server.apply(&mutation);
        if body.is_some() {
            history.add_version(self.recorder.now(), Some((id, mutation)), server);
        }
        respond(status, body)
    }

    fn travel(&self, rng: &mut Rng) -> BoxFuture<'static, ()> {
        self.clock.sleep(Duration::from_millis(
            rng.u64(5..=self.conditions.longest_delay_ms),
        ))
    }

    /// Each request has its own generator, so that one read more or less changes no other's fate.
    fn rng(&self, request: &str) -> Rng {
        let mix = |seed, byte| Rng::with_seed(seed ^ u64::from(byte)).u64(..);
        Rng::with_seed(request.bytes().fold(self.seed, mix))
    }
}

fn respond(status: u16, body: Option<Value>) -> Response {
    match body {
        None => Response::new(404, Vec::new()),
        Some(Value::Null) => Response::new(204, Vec::new()),
        Some(body) => {
            Response::new(status, body.to_string()).with_header("content-type", "application/json")
        }
    }
}
