//! Runs a server on loopback for as long as a value lives.

use std::fs;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use super::{Result, cannot_start, folder};

const STARTUP_LIMIT: Duration = Duration::from_secs(120);

/// A port on loopback that nothing listens on.
pub fn free_port() -> Result<u16> {
    Ok(TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?
        .local_addr()?
        .port())
}

/// A server's process, which is stopped on drop.
#[derive(Debug)]
pub struct Server {
    process: Child,
    port: u16,
    log: PathBuf,
}

impl Server {
    /// Starts `command`, which must listen on `port` of 127.0.0.1, and waits until it does.
    ///
    /// Only this process is stopped later, so name the server itself, not a shell or `npx`.
    pub fn start(name: &str, port: u16, command: &mut Command) -> Result<Self> {
        let log = folder("logs")?.join(format!("{name}.log"));
        let file = fs::File::create(&log)?;
        let process = command
            .stdin(Stdio::null())
            .stdout(file.try_clone()?)
            .stderr(file)
            .spawn();
        let mut server = Self {
            process: process.map_err(|error| cannot_start(command, &error))?,
            port,
            log,
        };
        let deadline = Instant::now() + STARTUP_LIMIT;
        while TcpStream::connect((Ipv4Addr::LOCALHOST, port)).is_err() {
            if server.process.try_wait()?.is_some() || Instant::now() > deadline {
                return Err(format!("{name} did not start:\n{}", server.log()).into());
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        Ok(server)
    }

    /// `http://127.0.0.1:PORT`.
    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}", self.port)
    }

    /// All that the server has printed.
    pub fn log(&self) -> String {
        fs::read_to_string(&self.log).unwrap_or_default()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
