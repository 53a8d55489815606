//! A server whose cost and answers a test sets, and a way to run the commands.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::process::Command;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub(crate) struct Mock {
    pub(crate) decision: &'static str,
    /// How long a request takes. It serves one at a time.
    pub(crate) millis: u64,
    /// What a request adds to the CPU time in its metrics, if it has any.
    pub(crate) cpu_micros: Option<u64>,
    /// What a request that holds the word `costly` adds on top.
    pub(crate) costly_micros: u64,
    /// How long it stops, five times a second.
    pub(crate) pause_millis: u64,
    /// Whether it takes turns with the other mocks that do.
    pub(crate) shares_core: bool,
    /// The least time from the start of one request to that of the next.
    pub(crate) least_gap_millis: u64,
}

pub(crate) const PLAIN: Mock = Mock {
    decision: "Permit",
    millis: 1,
    cpu_micros: None,
    costly_micros: 0,
    pause_millis: 0,
    shares_core: false,
    least_gap_millis: 0,
};

static CORE: Mutex<()> = Mutex::new(());

impl Mock {
    pub(crate) fn costing(micros: u64) -> Self {
        Self { cpu_micros: Some(micros), ..PLAIN }
    }

    pub(crate) fn start(self) -> String {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let state = Arc::new((Mutex::new(Instant::now()), AtomicU64::new(0)));
        std::thread::spawn(move || {
            for socket in listener.incoming().flatten() {
                let (state, mut socket) = (Arc::clone(&state), BufReader::new(socket));
                std::thread::spawn(move || {
                    let mut next = Instant::now();
                    while let Some(head) = read_request(&mut socket) {
                        let body = if head.starts_with("GET /metrics") {
                            let seconds =
                                self.cpu_micros.map(|_| state.1.load(Relaxed) as f64 / 1e6);
                            seconds
                                .map(|it| format!("process_cpu_seconds_total{{a=\"b c\"}} {it}\n"))
                                .unwrap_or_default()
                        } else {
                            let mut paused = state.0.lock().unwrap();
                            if paused.elapsed() > Duration::from_millis(200) {
                                std::thread::sleep(Duration::from_millis(self.pause_millis));
                                *paused = Instant::now();
                            }
                            std::thread::sleep(next.saturating_duration_since(Instant::now()));
                            next = Instant::now() + Duration::from_millis(self.least_gap_millis);
                            let _core = self.shares_core.then(|| CORE.lock().unwrap());
                            std::thread::sleep(Duration::from_millis(self.millis));
                            let extra = self.costly_micros * u64::from(head.contains("costly"));
                            state.1.fetch_add(self.cpu_micros.unwrap_or(0) + extra, Relaxed);
                            format!(r#"{{"response":[{{"decision":"{}"}}]}}"#, self.decision)
                        };
                        let answer = format!(
                            "HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n{body}",
                            body.len()
                        );
                        drop(socket.get_mut().write_all(answer.as_bytes()));
                    }
                });
            }
        });
        url
    }
}

/// Gives the head and the body.
fn read_request(reader: &mut impl BufRead) -> Option<String> {
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") {
        reader.read_line(&mut head).ok().filter(|&read| read > 0)?;
    }
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    reader.take(length.unwrap_or(0)).read_to_string(&mut head).ok()?;
    Some(head)
}

/// Runs the command, alone, and checks its exit status and that it says `words`.
#[track_caller]
pub(crate) fn expect(arguments: &str, status: i32, words: &[&str]) {
    expect_of(r#"{"request": {"Request": {}}, "expect": "Permit"}"#, arguments, status, words);
}

#[track_caller]
pub(crate) fn expect_of(lines: &str, arguments: &str, status: i32, words: &[&str]) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let requests = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&requests, lines).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"));
    command.args(arguments.split_whitespace()).args([
        "--warm-up",
        "0s",
        "--connections",
        "1",
        "--requests",
    ]);
    let output = command.arg(requests.path()).output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_eq!(output.status.code(), Some(status), "{printed}");
    assert!(words.iter().all(|word| printed.contains(word)), "{words:?} in {printed}");
}
