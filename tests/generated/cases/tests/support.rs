//! A server on loopback that records what it is sent, and helpers for JSON.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use normkit::{Client, Endpoint};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// Decodes `json`, and asserts that encoding it again gives an equal value with no key repeated.
#[track_caller]
pub fn round_trip<T: Serialize + DeserializeOwned>(json: &str) -> T {
    let value: T = serde_json::from_str(json).unwrap();
    let written = serde_json::to_string(&value).unwrap();
    assert_eq!(parse(&written), parse(json));
    assert_eq!(
        written.len(),
        parse(json).to_string().len(),
        "a key is repeated in {written}"
    );
    value
}

#[track_caller]
pub fn parse(json: &str) -> Value {
    serde_json::from_str(json).unwrap()
}

/// What `endpoint` puts on the wire.
pub async fn sent(endpoint: impl Endpoint<Output: normkit::Output>) -> Sent {
    let server = Server::start();
    // Only the request matters here, and the server's empty answer may not suit it.
    _ = server.client().send(endpoint).await;
    server.last()
}

/// A request as it arrived.
#[derive(Debug, Clone)]
pub struct Sent {
    /// The method and the target.
    pub line: String,
    headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl Sent {
    pub fn header(&self, name: &str) -> Option<&str> {
        let found = self
            .headers
            .iter()
            .find(|(own, _)| own.eq_ignore_ascii_case(name));
        found.map(|(_, value)| value.as_str())
    }

    pub fn text(&self) -> &str {
        std::str::from_utf8(&self.body).unwrap()
    }

    /// The head and the content of each part of a multipart body.
    pub fn parts(&self) -> Vec<(String, Vec<u8>)> {
        let content_type = self.header("content-type").unwrap();
        let boundary = content_type
            .strip_prefix("multipart/form-data; boundary=")
            .unwrap();
        // One character for each byte, so that text functions can split binary content.
        let body: String = self.body.iter().copied().map(char::from).collect();
        let body = body.strip_suffix(&format!("--{boundary}--\r\n")).unwrap();
        let part = |part: &str| {
            let (head, content) = part
                .strip_suffix("\r\n")
                .unwrap()
                .split_once("\r\n\r\n")
                .unwrap();
            (
                head.to_ascii_lowercase(),
                content.chars().map(|c| c as u8).collect(),
            )
        };
        body.split(&format!("--{boundary}\r\n"))
            .skip(1)
            .map(part)
            .collect()
    }
}

struct State {
    answer: (u16, &'static str, Vec<u8>),
    requests: Vec<Sent>,
}

/// Answers 204 until it is told otherwise.
pub struct Server {
    pub port: u16,
    state: Arc<Mutex<State>>,
}

impl Server {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let port = listener.local_addr().unwrap().port();
        let state = Arc::new(Mutex::new(State {
            answer: (204, "text/plain", Vec::new()),
            requests: Vec::new(),
        }));
        let shared = state.clone();
        std::thread::spawn(move || {
            listener
                .incoming()
                .flatten()
                .for_each(|stream| serve(stream, &shared))
        });
        Self { port, state }
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    pub fn client(&self) -> Client {
        Client::new(self.url()).unwrap()
    }

    pub fn answer(&self, status: u16, json: &str) {
        self.answer_with(status, "application/json", json.as_bytes());
    }

    pub fn answer_with(&self, status: u16, content_type: &'static str, body: &[u8]) {
        self.state.lock().unwrap().answer = (status, content_type, body.to_vec());
    }

    pub fn last(&self) -> Sent {
        self.state
            .lock()
            .unwrap()
            .requests
            .last()
            .expect("no request arrived")
            .clone()
    }

    pub fn count(&self) -> usize {
        self.state.lock().unwrap().requests.len()
    }
}

fn serve(mut stream: TcpStream, state: &Mutex<State>) {
    let mut reader = BufReader::new(&stream);
    let head: Vec<_> = (&mut reader)
        .lines()
        .map(Result::unwrap)
        .take_while(|line| !line.is_empty())
        .collect();
    let headers = head[1..].iter().filter_map(|line| line.split_once(": "));
    let mut request = Sent {
        line: head[0].trim_end_matches(" HTTP/1.1").to_owned(),
        headers: headers
            .map(|(name, value)| (name.to_owned(), value.to_owned()))
            .collect(),
        body: Vec::new(),
    };
    request.body.resize(
        request
            .header("content-length")
            .map_or(0, |length| length.parse().unwrap()),
        0,
    );
    reader.read_exact(&mut request.body).unwrap();
    let mut state = state.lock().unwrap();
    state.requests.push(request);
    let (status, content_type, body) = &state.answer;
    let head = format!(
        "HTTP/1.1 {status} X\r\nContent-Type: {content_type}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
        body.len()
    );
    stream.write_all(&[head.as_bytes(), body].concat()).unwrap();
}
