//! A camera on loopback.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

/// Debian's PyGObject is for this interpreter, whichever one is first on the path.
pub const PYTHON: &str = "/usr/bin/python3";

pub struct RtspServer {
    process: Child,
    pub url: String,
}

impl RtspServer {
    /// The `arguments` are a port, and perhaps a password.
    pub fn with(arguments: &[&str]) -> Self {
        let mut command = Command::new(PYTHON);
        command
            .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/plugin/rtsp_server.py"))
            .args(arguments);
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let url = BufReader::new(process.stdout.take().unwrap()).lines().next();
        Self { process, url: url.expect("the RTSP server did not start").unwrap() }
    }
}

impl Drop for RtspServer {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
