//! Runs a server on loopback for as long as a value lives.

use std::fs;
use std::io::{Read, Write};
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

    /// The text at `path`, asked for with one header line.
    pub fn get(&self, path: &str, header: &str) -> Result<String> {
        let mut stream = TcpStream::connect((Ipv4Addr::LOCALHOST, self.port))?;
        stream.set_read_timeout(Some(STARTUP_LIMIT))?;
        // In HTTP/1.0 the body is never chunked, and ends with the connection.
        stream.write_all(format!("GET {path} HTTP/1.0\r\n{header}\r\n\r\n").as_bytes())?;
        let mut response = String::new();
        stream.read_to_string(&mut response)?;
        match response.split_once("\r\n\r\n") {
            Some((head, body)) if head.split(' ').nth(1) == Some("200") => Ok(body.to_owned()),
            _ => Err(format!("`GET {path}` was answered with:\n{response}").into()),
        }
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
