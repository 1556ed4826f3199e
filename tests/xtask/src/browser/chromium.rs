//! Headless Chromium, spoken to in its debugging protocol over a pair of pipes.

use std::cell::{Cell, RefCell};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

use crate::task::{Result, fresh_folder, run};

/// Generous, since a busy machine takes seconds to compile a debug build of an app.
pub const PATIENCE: Duration = Duration::from_secs(60);

const PROGRAMS: [&str; 3] = ["chromium", "chromium-browser", "google-chrome"];
/// The pages are our own, so the sandbox, which root cannot use, is not needed. Nothing but
/// loopback resolves.
const FLAGS: [&str; 12] = [
    "--headless",
    "--no-sandbox",
    "--no-first-run",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--disable-background-networking",
    "--disable-background-timer-throttling",
    "--disable-component-update",
    "--hide-scrollbars",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--remote-debugging-pipe",
];

pub struct Chromium {
    process: Child,
    commands: RefCell<ChildStdin>,
    messages: Receiver<Value>,
    last_id: Cell<u64>,
    /// Those that no tab has taken yet.
    events: RefCell<Vec<Value>>,
}

impl Chromium {
    pub fn start() -> Result<Self> {
        let named = std::env::var("CHROMIUM").ok();
        let mut programs = named.as_deref().into_iter().chain(PROGRAMS);
        let program = programs
            .find(|program| run(Command::new(program).arg("--version")).is_ok())
            .ok_or("this task needs the system package chromium, or its path in CHROMIUM")?;
        // Chromium reads descriptor 3 and writes 4, which only a shell can set up without `unsafe`.
        let mut process = Command::new("sh")
            .args(["-c", r#"exec "$@" 3<&0 4>&1 </dev/null >/dev/null"#, "sh"])
            .arg(program)
            .args(FLAGS)
            .arg(format!(
                "--user-data-dir={}",
                fresh_folder("chromium")?.display()
            ))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let (commands, output) = process
            .stdin
            .take()
            .zip(process.stdout.take())
            .ok_or("Chromium has no pipes")?;
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            let texts = BufReader::new(output)
                .split(0)
                .map_while(std::io::Result::ok);
            let mut parsed = texts.filter_map(|text| serde_json::from_slice(&text).ok());
            parsed.try_for_each(|message: Value| sender.send(message))
        });
        Ok(Self {
            process,
            commands: RefCell::new(commands),
            messages,
            last_id: Cell::new(0),
            events: RefCell::default(),
        })
    }

    /// Sends a command to a tab's session, or to the browser, and waits for its result.
    pub fn call(&self, session: Option<&str>, method: &str, parameters: Value) -> Result<Value> {
        let id = self.last_id.get() + 1;
        self.last_id.set(id);
        let mut command = json!({"id": id, "method": method, "params": parameters});
        if let Some(session) = session {
            command["sessionId"] = session.into();
        }
        self.commands
            .borrow_mut()
            .write_all(format!("{command}\0").as_bytes())?;
        loop {
            let mut message = self
                .messages
                .recv_timeout(PATIENCE)
                .map_err(|error| format!("Chromium did not answer {method}: {error}"))?;
            if message["id"] != id {
                self.events.borrow_mut().push(message);
            } else if let Some(error) = message.get("error") {
                return Err(format!("{method} failed: {error}").into());
            } else {
                return Ok(message["result"].take());
            }
        }
    }

    /// The session's events up to the last result.
    pub fn take_events(&self, session: &str) -> Vec<Value> {
        let mut events = self.events.borrow_mut();
        let own = events.extract_if(.., |event| event["sessionId"] == session);
        own.collect()
    }
}

impl Drop for Chromium {
    fn drop(&mut self) {
        if self.call(None, "Browser.close", json!({})).is_err() {
            let _ = self.process.kill();
        }
        let _ = self.process.wait();
    }
}
