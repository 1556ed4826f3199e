//! A stand-in for the real API, on loopback. It knows nothing of normkit.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde_json::{Value, json};
use tiny_http::{Header, Request, Response};

pub struct Server {
    pub url: String,
    requests: Arc<AtomicUsize>,
}

struct Data {
    tasks: Vec<Value>,
    people: Vec<Value>,
}

impl Server {
    pub fn start() -> crate::Result<Self> {
        let listener = tiny_http::Server::http("127.0.0.1:0")?;
        let server = Self {
            url: format!("http://{}", listener.server_addr()),
            requests: Arc::default(),
        };
        let requests = Arc::clone(&server.requests);
        let json =
            Header::from_bytes("content-type", "application/json").map_err(|()| "bad header")?;
        let mut data = Data {
            tasks: vec![
                json!({"id": 1, "title": "Write the spec", "done": true, "owner": 1}),
                json!({"id": 2, "title": "Ship it", "done": false, "owner": 1}),
                json!({"id": 3, "title": "Celebrate", "done": false, "owner": 2}),
            ],
            people: vec![
                json!({"id": 1, "name": "Red team"}),
                json!({"id": 2, "name": "Blue team"}),
            ],
        };
        std::thread::spawn(move || {
            for mut request in listener.incoming_requests() {
                requests.fetch_add(1, Ordering::SeqCst);
                let (status, body) = data
                    .answer(&mut request)
                    .map_or((404, Value::Null), |body| (200, body));
                let response = Response::from_string(body.to_string()).with_status_code(status);
                let _ = request.respond(response.with_header(json.clone()));
            }
        });
        Ok(server)
    }

    /// How many requests have come so far.
    pub fn requests(&self) -> usize {
        self.requests.load(Ordering::SeqCst)
    }
}

impl Data {
    fn answer(&mut self, request: &mut Request) -> Option<Value> {
        let changes: Value = serde_json::from_reader(request.as_reader()).unwrap_or(json!({}));
        let (path, query) = request.url().split_once('?').unwrap_or((request.url(), ""));
        let Some((kind, id)) = path.strip_prefix('/')?.split_once('/') else {
            let matches =
                |task: &&Value| query.is_empty() || query == format!("done={}", task["done"]);
            return Some(
                self.tasks
                    .iter()
                    .filter(matches)
                    .map(|task| self.expand(task))
                    .collect(),
            );
        };
        let records = if kind == "tasks" {
            &mut self.tasks
        } else {
            &mut self.people
        };
        let record = records
            .iter_mut()
            .find(|record| record["id"].as_u64() == id.parse().ok())?;
        record.as_object_mut()?.extend(changes.as_object()?.clone());
        let record = record.clone();
        Some(self.expand(&record))
    }

    /// The record with its owner in the place of the owner's id.
    fn expand(&self, record: &Value) -> Value {
        let mut record = record.clone();
        if let Some(owner) = self
            .people
            .iter()
            .find(|person| person["id"] == record["owner"])
        {
            record["owner"] = owner.clone();
        }
        record
    }
}
