//! A server that a test scripts, and a way to run the generator.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Command;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::Value;

pub(crate) const PERMIT: &str = r#"{"response":[{"decision":"Permit"}]}"#;
pub(crate) const ASK: &str = r#"{"request": {"Request": {}}, "expect": "Permit"}"#;

/// Runs take turns, or they would be one another's noise.
pub(crate) fn alone() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Calls `answer` with the socket and the head of each request. Gives the URL.
pub(crate) fn serve(answer: impl Fn(&mut TcpStream, &str) + Send + Sync + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let answer = Arc::new(answer);
    std::thread::spawn(move || {
        for mut socket in listener.incoming().flatten() {
            let answer = Arc::clone(&answer);
            std::thread::spawn(move || {
                socket.set_nodelay(true).unwrap();
                let mut reader = BufReader::new(socket.try_clone().unwrap());
                while let Some(head) = read_request(&mut reader) {
                    answer(&mut socket, &head);
                }
            });
        }
    });
    url
}

fn read_request(reader: &mut impl BufRead) -> Option<String> {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        reader.read_line(&mut head).ok().filter(|&read| read > 0)?;
    }
    let length =
        head.lines().find_map(|line| line.strip_prefix("content-length: "))?.parse().ok()?;
    std::io::copy(&mut reader.take(length), &mut std::io::sink()).ok()?;
    Some(head)
}

pub(crate) fn reply(socket: &mut TcpStream, status: u16, body: &str) {
    let answer = format!("HTTP/1.1 {status} X\r\ncontent-length: {}\r\n\r\n{body}", body.len());
    drop(socket.write_all(answer.as_bytes()));
}

pub(crate) struct Ran {
    pub(crate) code: i32,
    pub(crate) report: Value,
    pub(crate) printed: String,
}

impl Ran {
    pub(crate) fn number(&self, pointer: &str) -> u64 {
        self.report
            .pointer(pointer)
            .and_then(Value::as_u64)
            .unwrap_or_else(|| panic!("{pointer}: {}", self.printed))
    }
}

pub(crate) fn loadtest(arguments: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let json = folder.path().join("report.json");
    let mut command = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"));
    command.args(arguments.split_whitespace());
    if arguments.starts_with("run") {
        command.arg("--json").arg(&json);
        if !arguments.contains("--warm-up") {
            command.args(["--warm-up", "0s"]);
        }
    }
    let output = command.output().unwrap();
    Ran {
        code: output.status.code().unwrap(),
        report: std::fs::read(json)
            .map_or(Value::Null, |bytes| serde_json::from_slice(&bytes).unwrap()),
        printed: String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    }
}

pub(crate) fn run(url: &str, lines: &str, flags: &str) -> Ran {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, lines).unwrap();
    loadtest(&format!("run --url {url} --requests {} {flags}", file.path().display()))
}
