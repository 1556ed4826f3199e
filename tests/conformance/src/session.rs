//! Runs the steps of one scenario on a new client.

use std::any::Any;
use std::collections::BTreeMap;
use std::time::Duration;

use normkit::Polling;
use normkit::testing::{Harness, Mock, Sent, Started};
use serde_json::{Map, Value, json};

use super::calls::AnyCall;
use super::catalog;
use super::endpoints::PRICE_POLLING;
use super::instances::{Seen, part_name};
use super::scenario::{Outcome, Step, compare};

pub struct Session {
    calls: BTreeMap<String, Started<Value>>,
    requests: BTreeMap<String, Sent>,
    /// Each with the arguments that it was made with.
    subscriptions: Vec<(Map<String, Value>, Polling)>,
    holds: BTreeMap<String, Box<dyn Any>>,
    observations: BTreeMap<String, Seen>,
    /// Gets the requests that no fixture or interceptor answers.
    network: Mock,
    harness: Harness,
}

fn call(step: &Step) -> Outcome<AnyCall> {
    catalog::endpoint(&step.endpoint, &step.args, &step.body)
}

impl Session {
    pub fn new() -> Self {
        let harness = Harness::with(|client| client.sweep_every(None));
        let network = Mock::on(harness.clock().clone());
        harness.mock().fall_back_to(network.clone());
        Self {
            calls: BTreeMap::new(),
            requests: BTreeMap::new(),
            subscriptions: Vec::new(),
            holds: BTreeMap::new(),
            observations: BTreeMap::new(),
            network,
            harness,
        }
    }

    pub fn run(&mut self, step: &Step) -> Outcome {
        let mut done = Map::new();
        match &*step.op {
            "read" | "query" => self.observe(step)?,
            "advance" => self.harness.advance(Duration::from_millis(step.ms)),
            _ => {
                self.harness.advance(Duration::from_millis(1));
                self.act(step, &mut done)?;
            }
        }
        self.harness.clock().run_until_idle();
        self.calls.retain(|name, call| {
            let outcome = call.output();
            outcome
                .map(|outcome| done.insert(name.clone(), outcome))
                .is_none()
        });
        self.check_requests(step)?;
        compare("done", &json!(step.done), &done.into())
    }

    fn act(&mut self, step: &Step, done: &mut Map<String, Value>) -> Outcome {
        let (client, name) = (self.harness.client(), step.h.clone());
        let delay = Duration::from_millis(step.delay);
        let request = || {
            self.requests
                .get(&step.h)
                .ok_or(format!("no request is called `{}`", step.h))
        };
        match &*step.op {
            "fetch" => drop(
                self.calls
                    .insert(name, call(step)?.sending.fetch(&self.harness)),
            ),
            "ensure" => call(step)?.reading()?.ensure(client),
            "respond" => request()?.respond(step.response()?),
            "fail" => request()?.fail(),
            // A call is cancelled by dropping it, so nobody is left to be told.
            "abort" => done.extend(self.calls.remove(&name).map(|_| (name, "aborted".into()))),
            "set" => catalog::lookup(&step.query, &step.args)?.set(client, &step.value)?,
            "set_response" | "set_error" => {
                call(step)?.sending.set_response(client, step.response()?)
            }
            "invalidate" => call(step)?.reading()?.invalidate(client),
            "invalidate_all" => call(step)?.reading()?.invalidate_all(client),
            "expire_all" => call(step)?.reading()?.expire_all(client),
            "reset" => client.reset(),
            // Only one endpoint has a period.
            "subscribe" | "unsubscribe" if step.endpoint != "price.get" => drop(call(step)?),
            "subscribe" => {
                let polling = call(step)?.reading()?.poll(client, PRICE_POLLING);
                self.subscriptions.push((step.args.0.clone(), polling));
            }
            "unsubscribe" => {
                let position = self
                    .subscriptions
                    .iter()
                    .position(|(args, _)| *args == step.args.0);
                drop(position.map(|position| self.subscriptions.remove(position)));
            }
            "retain" => drop(
                self.holds
                    .insert(name, call(step)?.reading()?.retain(client)),
            ),
            "release" => drop(self.holds.remove(&name)),
            "gc" => drop(client.sweep()),
            "fixture" => call(step)?
                .sending
                .answer(self.harness.mock(), step.response()?, delay),
            "intercept" => {
                let json = step.json.clone().unwrap_or_else(|| json!({}));
                call(step)?
                    .sending
                    .intercept(self.harness.mock(), json, delay);
            }
            other => return Err(format!("there is no step `{other}`")),
        }
        Ok(())
    }

    fn check_requests(&mut self, step: &Step) -> Outcome {
        let sent = self.network.take_requests();
        let shown = |line: String, body: Option<Value>| {
            Value::from_iter([line.into()].into_iter().chain(body))
        };
        let expected = step
            .sent
            .iter()
            .map(|sent| shown(format!("{} {}", sent.method, sent.url), sent.body.clone()));
        let found = sent.iter().map(|sent| {
            let body = sent
                .body()
                .map(|bytes| sent.json().unwrap_or_else(|| json!({"not JSON": bytes})));
            shown(sent.to_string(), body)
        });
        compare("sent", &expected.collect(), &found.collect())?;
        let names = step.sent.iter().map(|sent| sent.h.clone());
        self.requests.extend(names.zip(sent));
        Ok(())
    }

    fn observe(&mut self, step: &Step) -> Outcome {
        let client = self.harness.client();
        let seen = if step.op == "query" {
            catalog::lookup(&step.query, &step.args)?.read(client)?
        } else {
            let (status, seen) = (call(step)?.look)(client)?;
            compare("status", &step.status, &status.into())
                .map_err(|why| format!("{why} with {}", seen.json))?;
            seen
        };
        if step.status == "error" {
            compare("error", &step.error, &seen.json)?;
        } else {
            compare("value", &step.value, &seen.json)?;
        }
        if let Some(same) = &step.same {
            let earlier = self.observations.get(&same.r#as);
            let earlier = earlier.ok_or(format!("no observation is called `{}`", same.r#as))?;
            same.instances
                .iter()
                .try_for_each(|part| seen.shares(earlier, part_name(part)))?;
        }
        self.observations
            .extend(step.id.clone().map(|name| (name, seen)));
        Ok(())
    }
}
