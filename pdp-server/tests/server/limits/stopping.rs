//! A stop under load from callers that keep their connections.
#![cfg(unix)]

use std::sync::atomic::{AtomicUsize, Ordering};

use pdp_server::demo::REQUEST;

use crate::client::eventually;
use crate::process::{Process, pdp_server};
use crate::question::{FISHERY, KARI, batch};
use crate::world::World;

#[test]
fn every_request_on_an_open_connection_is_answered_and_logged() {
    for threads in ["1", "2"] {
        let folder = World::empty();
        let log = folder.path("decisions.jsonl");
        let arguments = ["serve", "--demo", "--threads", threads, "--decision-log", &log];
        let mut server = Process::spawn(&mut pdp_server(&arguments));
        let (client, permits) = (server.client(), &AtomicUsize::new(0));
        let bodies = [REQUEST.to_owned(), REQUEST.to_owned(), batch(KARI, &[FISHERY; 300])];
        std::thread::scope(|scope| {
            for body in bodies.iter().cycle().take(12) {
                let mut wire = client.wire();
                // A request without an answer fails the read, and so the test.
                scope.spawn(move || {
                    loop {
                        let answer = wire.post(body).read();
                        assert!(answer.starts_with("HTTP/1.1 200"), "{answer}");
                        permits.fetch_add(answer.matches(r#""Permit""#).count(), Ordering::Relaxed);
                        if answer.contains("connection: close") {
                            break;
                        }
                    }
                });
            }
            eventually("there is load", || permits.load(Ordering::Relaxed) > 5_000);
            server.signal("TERM");
        });
        assert_eq!(server.exit_code(), Some(0));
        assert_eq!(folder.read("decisions.jsonl").lines().count(), permits.load(Ordering::Relaxed));
    }
}
