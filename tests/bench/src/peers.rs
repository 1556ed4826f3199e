use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

/// A Node process that runs `peers.mjs`, and waits for a request while our side is measured.
#[derive(Debug)]
pub struct Peers {
    process: Child,
    answers: BufReader<ChildStdout>,
}

impl Peers {
    /// Starts the bundle that `NORMKIT_BENCH_PEERS` names, if it is set, on this response.
    pub fn start(response: &str) -> Option<Self> {
        let mut process = Command::new("node")
            .arg("--expose-gc")
            .arg(std::env::var_os("NORMKIT_BENCH_PEERS")?)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("Node is installed");
        let answers = BufReader::new(process.stdout.take().expect("it is piped"));
        let mut peers = Self { process, answers };
        peers.send(response);
        Some(peers)
    }

    /// Runs a benchmark once, and gives its seconds or bytes.
    pub fn run(&mut self, benchmark: &str) -> f64 {
        self.send(benchmark);
        let mut answer = String::new();
        let _ = self.answers.read_line(&mut answer);
        answer
            .trim()
            .parse()
            .unwrap_or_else(|_| panic!("the peers' benchmark `{benchmark}` failed"))
    }

    fn send(&mut self, line: &str) {
        let input = self.process.stdin.as_mut().expect("it is piped");
        writeln!(input, "{line}").expect("Node is running");
    }
}

impl Drop for Peers {
    fn drop(&mut self) {
        // This closes its input, which ends it.
        let _ = self.process.wait();
    }
}
