//! One tab: real clicks and keys in, and the page, its requests and its console out.

use std::cell::{RefCell, RefMut};
use std::fmt::Debug;
use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use super::chromium::{Chromium, PATIENCE};
use super::expect;
use crate::task::{Result, folder};

/// How long a tab must stay quiet before a check believes that nothing more will happen.
const QUIET: Duration = Duration::from_millis(400);

pub struct Tab<'a> {
    chromium: &'a Chromium,
    target: Value,
    session: String,
    origin: String,
    seen: RefCell<Seen>,
}

#[derive(Default)]
struct Seen {
    /// Such as `GET /api/cards`.
    requests: Vec<String>,
    /// What the apps log each time that they draw a row.
    draws: Vec<String>,
    problems: Vec<String>,
    held: Vec<Value>,
    open_streams: usize,
}

impl<'a> Tab<'a> {
    /// Opens an app, and waits until it has hydrated and its stream of changes is open.
    pub fn open(chromium: &'a Chromium, origin: &str) -> Result<Self> {
        let blank = json!({"url": "about:blank", "newWindow": true});
        let target = chromium.call(None, "Target.createTarget", blank)?["targetId"].take();
        let attach = json!({"targetId": target, "flatten": true});
        let attached = chromium.call(None, "Target.attachToTarget", attach)?;
        let tab = Self {
            chromium,
            target,
            session: text(&attached["sessionId"]),
            origin: origin.to_owned(),
            seen: RefCell::default(),
        };
        for domain in ["Runtime", "Network", "Log"] {
            tab.call(&format!("{domain}.enable"), json!({}))?;
        }
        // Naming the frames of a debug build would make each line of the console slow.
        tab.call("Runtime.setMaxCallStackSizeToCapture", json!({"size": 0}))?;
        let screen = json!({"width": 1200, "height": 700, "deviceScaleFactor": 1, "mobile": false});
        tab.call("Emulation.setDeviceMetricsOverride", screen)?;
        tab.call("Page.navigate", json!({"url": origin}))?;
        tab.until("open streams", 1, || Ok(tab.seen()?.open_streams))?;
        Ok(tab)
    }

    /// Goes to another path of the server.
    pub fn leave_for(&self, path: &str) -> Result {
        self.call(
            "Page.navigate",
            json!({"url": format!("{}{path}", self.origin)}),
        )?;
        self.until("the path", path, || self.evaluate("location.pathname"))
    }

    fn call(&self, method: &str, parameters: Value) -> Result<Value> {
        self.chromium.call(Some(&self.session), method, parameters)
    }

    /// The value of a JavaScript expression, once it has settled.
    pub fn evaluate(&self, expression: &str) -> Result<Value> {
        let parameters =
            json!({"expression": expression, "returnByValue": true, "awaitPromise": true});
        let mut outcome = self.call("Runtime.evaluate", parameters)?;
        match outcome.get("exceptionDetails") {
            Some(thrown) => Err(format!("{expression}: {}", thrown["exception"]).into()),
            None => Ok(outcome["result"]["value"].take()),
        }
    }

    /// The text of each element that matches.
    pub fn texts(&self, selector: &str) -> Result<Vec<String>> {
        let all = format!("[...document.querySelectorAll({})]", json!(selector));
        let texts = self.evaluate(&format!("{all}.map(it => it.textContent.trim())"))?;
        Ok(serde_json::from_value(texts)?)
    }

    /// Waits until the elements that match have these texts.
    pub fn shows(&self, selector: &str, texts: &[&str]) -> Result {
        self.until(selector, texts, || self.texts(selector))
    }

    /// Waits until this many elements match.
    pub fn counts(&self, selector: &str, count: usize) -> Result {
        self.until(selector, count, || Ok(self.texts(selector)?.len()))
    }

    pub fn until<A: PartialEq<E> + Debug, E: Debug>(
        &self,
        what: &str,
        expected: E,
        look: impl Fn() -> Result<A>,
    ) -> Result {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let actual = look()?;
            let has_panicked = self
                .seen()?
                .problems
                .iter()
                .any(|it| it.contains("panicked"));
            if actual == expected {
                return Ok(());
            } else if has_panicked || Instant::now() > deadline {
                let problems = self.seen()?.problems.join("\n");
                return expect(what, actual, expected)
                    .map_err(|error| format!("{error}\n{problems}").into());
            }
            std::thread::sleep(Duration::from_millis(30));
        }
    }

    /// Clicks the middle of the first element that matches, with the mouse.
    pub fn click(&self, selector: &str) -> Result {
        self.until(selector, true, || Ok(!self.texts(selector)?.is_empty()))?;
        let middle = self.evaluate(&format!(
            "{{ const it = document.querySelector({});
                it.scrollIntoView({{block: 'nearest'}});
                const box = it.getBoundingClientRect();
                [box.x + box.width / 2, box.y + box.height / 2] }}",
            json!(selector)
        ))?;
        for kind in ["mouseMoved", "mousePressed", "mouseReleased"] {
            let event = json!({
                "type": kind, "x": middle[0], "y": middle[1], "button": "left", "clickCount": 1,
            });
            self.call("Input.dispatchMouseEvent", event)?;
        }
        Ok(())
    }

    /// Types over what a field holds, and presses Enter.
    pub fn enter(&self, selector: &str, text: &str) -> Result {
        self.click(selector)?;
        self.evaluate("document.activeElement.select()")?;
        self.call("Input.insertText", json!({"text": text}))?;
        for kind in ["keyDown", "keyUp"] {
            let key =
                json!({"type": kind, "key": "Enter", "text": "\r", "windowsVirtualKeyCode": 13});
            self.call("Input.dispatchKeyEvent", key)?;
        }
        Ok(())
    }

    /// Keeps the API's requests from leaving, until each is [released](Self::release) or
    /// [refused](Self::refuse).
    pub fn hold_requests(&self) -> Result {
        let patterns = json!({"patterns": [{"urlPattern": "*/api/*"}]});
        self.call("Fetch.enable", patterns).map(drop)
    }

    fn next_held(&self) -> Result<Value> {
        self.until("held requests", true, || Ok(!self.seen()?.held.is_empty()))?;
        Ok(self.seen()?.held.remove(0))
    }

    /// Lets the oldest held request go on to the server, and holds no more.
    pub fn release(&self) -> Result {
        let request = json!({"requestId": self.next_held()?});
        self.call("Fetch.continueRequest", request)?;
        self.call("Fetch.disable", json!({})).map(drop)
    }

    /// Answers the oldest held request with status 500, and holds no more.
    pub fn refuse(&self) -> Result {
        let answer = json!({"requestId": self.next_held()?, "responseCode": 500, "body": ""});
        self.call("Fetch.fulfillRequest", answer)?;
        self.call("Fetch.disable", json!({}))?;
        // Chromium itself reports each such status in the console.
        let is_that = |problem: &String| problem.contains("status of 500");
        self.until("reports of the 500", 1, || {
            Ok(self
                .seen()?
                .problems
                .extract_if(.., |it| is_that(it))
                .count())
        })
    }

    pub fn set_offline(&self, is_offline: bool) -> Result {
        let network = json!({
            "offline": is_offline, "latency": 0, "downloadThroughput": -1, "uploadThroughput": -1,
        });
        self.call("Network.emulateNetworkConditions", network)
            .map(drop)
    }

    /// Calls the API from the page, as another user would.
    pub fn send(&self, method: &str, path: &str, body: &Value) -> Result {
        let headers = json!({"content-type": "application/json"});
        let request = json!({"method": method, "headers": headers, "body": body.to_string()});
        let is_ok = self.evaluate(&format!("fetch('{path}', {request}).then(it => it.ok)"))?;
        expect(path, is_ok, true)
    }

    /// The calls of the API since this was last asked, sorted.
    pub fn take_requests(&self) -> Result<Vec<String>> {
        std::thread::sleep(QUIET);
        let mut requests = std::mem::take(&mut self.seen()?.requests);
        requests.sort();
        Ok(requests)
    }

    /// The rows drawn since this was last asked.
    pub fn take_draws(&self) -> Result<Vec<String>> {
        std::thread::sleep(QUIET);
        Ok(std::mem::take(&mut self.seen()?.draws))
    }

    /// Forgets the requests and the draws so far.
    pub fn forget(&self) -> Result {
        self.take_requests()?;
        self.seen()?.draws.clear();
        Ok(())
    }

    /// Fails if the console has an error or a warning.
    pub fn finish(self) -> Result {
        let problems = self.seen()?.problems.clone();
        expect("the console's errors", problems, [""; 0])
    }

    /// Saves a picture in `target/xtask/screenshots`.
    pub fn screenshot(&self, name: &str) -> Result {
        let picture = self.call("Page.captureScreenshot", json!({}))?;
        let png = BASE64_STANDARD.decode(picture["data"].as_str().ok_or("no picture came")?)?;
        Ok(std::fs::write(
            folder("screenshots")?.join(format!("{name}.png")),
            &*png,
        )?)
    }

    fn seen(&self) -> Result<RefMut<'_, Seen>> {
        // Its answer comes after every event so far.
        self.call("Runtime.evaluate", json!({"expression": "0"}))?;
        let mut seen = self.seen.borrow_mut();
        for event in self.chromium.take_events(&self.session) {
            seen.note(&text(&event["method"]), &event["params"], &self.origin);
        }
        Ok(seen)
    }
}

impl Drop for Tab<'_> {
    fn drop(&mut self) {
        let target = json!({"targetId": self.target});
        let _ = self.chromium.call(None, "Target.closeTarget", target);
    }
}

impl Seen {
    fn note(&mut self, event: &str, about: &Value, origin: &str) {
        match event {
            "Network.requestWillBeSent" => {
                let (method, url) = (text(&about["request"]["method"]), &about["request"]["url"]);
                let path = text(url).replace(origin, "");
                if path.starts_with("/api/") {
                    self.requests.push(format!("{method} {path}"));
                }
            }
            "Network.responseReceived" if about["response"]["mimeType"] == "text/event-stream" => {
                self.open_streams += 1;
            }
            "Network.webSocketHandshakeResponseReceived" => self.open_streams += 1,
            "Fetch.requestPaused" => self.held.push(about["requestId"].clone()),
            "Runtime.consoleAPICalled" => {
                let message = text(&about["args"][0]["value"]);
                if about["type"] == "error" || about["type"] == "warning" {
                    self.problems.push(message);
                } else if let Some(row) = message.strip_prefix("draw ") {
                    self.draws.push(row.to_owned());
                }
            }
            "Runtime.exceptionThrown" => self.problems.push(about["exceptionDetails"].to_string()),
            "Log.entryAdded" if about["entry"]["level"] == "error" => {
                let entry = &about["entry"];
                self.problems
                    .push(format!("{} {}", text(&entry["text"]), text(&entry["url"])));
            }
            _ => {}
        }
    }
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}
