//! A server whose behaviour a test gives, and a way to search for its capacity.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::Value;

pub(crate) const ONE_REQUEST: &str = r#"{"request": {"Request": {}}, "expect": "Permit"}"#;

/// `behaviour` gets each request's number, and gives its status and how long its answer takes.
pub(crate) fn serve(behaviour: impl FnMut(u64) -> (u16, Duration) + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let state = Arc::new(Mutex::new((behaviour, 0)));
    std::thread::spawn(move || {
        for socket in listener.incoming().flatten() {
            let (state, mut socket) = (Arc::clone(&state), BufReader::new(socket));
            std::thread::spawn(move || {
                while let Some(head) = read_request(&mut socket) {
                    let (mut status, mut wait) = (404, Duration::ZERO);
                    if head.starts_with("POST") {
                        let (behaviour, count) = &mut *state.lock().unwrap();
                        *count += 1;
                        (status, wait) = behaviour(*count);
                    }
                    std::thread::sleep(wait);
                    let body = match status {
                        200 => r#"{"response":[{"decision":"Permit"}]}"#,
                        _ => "turned away",
                    };
                    let length = body.len();
                    let answer =
                        format!("HTTP/1.1 {status} X\r\ncontent-length: {length}\r\n\r\n{body}");
                    drop(socket.get_mut().write_all(answer.as_bytes()));
                }
            });
        }
    });
    url
}

/// One worker that needs `millis` for a request.
pub(crate) fn worker(millis: u64) -> String {
    let mut free_at = Instant::now();
    serve(move |_| {
        let now = Instant::now();
        free_at = free_at.max(now) + Duration::from_millis(millis);
        (200, free_at - now)
    })
}

fn read_request(reader: &mut impl BufRead) -> Option<String> {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        reader.read_line(&mut head).ok().filter(|&read| read > 0)?;
    }
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    std::io::copy(&mut reader.take(length.unwrap_or(0)), &mut std::io::sink()).ok()?;
    Some(head)
}

pub(crate) struct Found {
    pub(crate) status: i32,
    pub(crate) said: String,
    pub(crate) json: Value,
}

impl Found {
    /// Whether a busy machine made the generator late, which leaves any verdict open.
    fn was_disturbed(&self) -> bool {
        self.json["steps"].as_array().unwrap().iter().any(|it| !it["generator_limit"].is_null())
    }

    #[track_caller]
    pub(crate) fn expect(&self, status: i32, words: &[&str]) {
        assert_eq!(self.status, status, "{}", self.said);
        assert!(words.iter().all(|word| self.said.contains(word)), "{words:?} in {}", self.said);
    }
}

/// `None` if the search was disturbed.
pub(crate) fn capacity(url: &str, requests: &str, flags: &str) -> Option<Found> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("requests.jsonl"), requests).unwrap();
    let all = format!(
        "capacity --url {url} --requests requests.jsonl --json c.json --warm-up 0s {flags}"
    );
    let mut command = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"));
    let output = command.current_dir(&folder).args(all.split_whitespace()).output().unwrap();
    let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    let json = serde_json::from_slice(&std::fs::read(folder.path().join("c.json")).expect(&said));
    let found = Found { status: output.status.code().unwrap(), said, json: json.unwrap() };
    Some(found).filter(|it| !it.was_disturbed())
}
