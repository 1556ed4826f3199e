//! A scripted transport, and a way to send bare requests through a client.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use normkit::executor::{BoxFuture, Executor};
use normkit::http::{Failure, Options, Response};
use normkit::transport::{Outgoing, Transport};
use normkit::{
    Call, Client, ClientBuilder, Download, Error, Exchange, Method, Output, Payload, Request, Write,
};
use tokio::time::Instant;

pub const HOME: &str = "http://home.test/api";

pub fn get(template: &str) -> Request {
    Request::new(Method::GET, template)
}

pub fn post(template: &str) -> Request {
    Request::new(Method::POST, template)
}

pub fn status(code: u16) -> Answer {
    Ok(Response::new(code, "").into())
}

pub fn redirect(code: u16, location: &str) -> Answer {
    Ok(Response::new(code, "")
        .with_header("location", location)
        .into())
}

pub type Answer = Result<Download, Failure>;

type Script = dyn Fn(usize, &Outgoing) -> Answer + Send + Sync;

/// Answers by a function of the request and its number, and records what was sent and when.
pub struct Mock {
    script: Box<Script>,
    started: Instant,
    log: Mutex<Vec<(Duration, Outgoing)>>,
}

impl Mock {
    pub fn sent(&self) -> Vec<Outgoing> {
        self.log
            .lock()
            .unwrap()
            .iter()
            .map(|(_, request)| request.clone())
            .collect()
    }

    /// `METHOD url` and the headers of each request.
    pub fn lines(&self) -> Vec<String> {
        let line = |request: Outgoing| {
            let headers: String = request
                .headers()
                .iter()
                .map(|(name, value)| format!(" [{name}: {value}]"))
                .collect();
            format!("{} {}{headers}", request.method(), request.url())
        };
        self.sent().into_iter().map(line).collect()
    }

    pub fn millis(&self) -> Vec<u128> {
        self.log
            .lock()
            .unwrap()
            .iter()
            .map(|(time, _)| time.as_millis())
            .collect()
    }
}

impl Transport for Mock {
    fn send(&self, request: Outgoing) -> BoxFuture<'static, Answer> {
        let mut log = self.log.lock().unwrap();
        let answer = (self.script)(log.len(), &request);
        log.push((self.started.elapsed(), request));
        Box::pin(async {
            tokio::task::yield_now().await;
            answer
        })
    }
}

/// Tokio's paused clock, starting at Sun, 06 Nov 1994 08:49:37 GMT.
struct PausedClock(Instant);

impl Executor for PausedClock {
    fn now(&self) -> u64 {
        784_111_777_000 + self.0.elapsed().as_millis() as u64
    }

    fn sleep(&self, duration: Duration) -> BoxFuture<'static, ()> {
        Box::pin(tokio::time::sleep(duration))
    }

    fn spawn(&self, task: BoxFuture<'static, ()>) {
        tokio::spawn(task);
    }
}

pub fn mocked(
    options: Options,
    script: impl Fn(usize, &Outgoing) -> Answer + Send + Sync + 'static,
) -> (Caller, Arc<Mock>) {
    let mock = Arc::new(Mock {
        script: Box::new(script),
        started: Instant::now(),
        log: Mutex::default(),
    });
    let builder = Caller::builder(HOME, options)
        .transport(mock.clone())
        .executor(PausedClock(Instant::now()));
    (Caller(builder.build().unwrap()), mock)
}

/// What a client with `options` hands to its transport for `request`.
pub async fn outgoing(options: Options, request: Request) -> Result<Outgoing, Failure> {
    let (caller, mock) = mocked(options, |_, _| status(200));
    let outcome = caller.send(request).await;
    assert_eq!(mock.sent().len(), usize::from(outcome.is_ok()));
    outcome.map(|_| mock.sent().remove(0))
}

/// A client, seen at the level of requests and responses.
pub struct Caller(pub Client);

impl Caller {
    pub fn builder(base: &str, options: Options) -> ClientBuilder {
        Client::builder(base).options(options)
    }

    pub fn new(base: &str, options: Options) -> Self {
        Self(Self::builder(base, options).build().unwrap())
    }

    /// The response of any status.
    pub async fn send(&self, request: Request) -> Result<Response, Failure> {
        match self.exchange::<Payload>(request).await {
            Ok(exchange) => Ok(exchange.response().clone()),
            Err(Error::Status(response)) => Ok(response),
            Err(error) => Err(failure(error)),
        }
    }

    pub async fn download(&self, request: Request) -> Answer {
        self.exchange(request)
            .await
            .map(Exchange::into_output)
            .map_err(failure)
    }

    async fn exchange<O: Output>(&self, request: Request) -> Result<Exchange<O>, Error> {
        if request.method().is_safe() {
            self.0.exchange(Call::<O>::new(request)).await
        } else {
            self.0.exchange(Call::<O, (), Write>::new(request)).await
        }
    }
}

fn failure(error: Error) -> Failure {
    match error {
        Error::Request(failure) | Error::Transport(failure) => failure,
        other => panic!("{other}"),
    }
}
