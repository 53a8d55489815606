//! Becoming ready, staying up and stopping.

use pdp_server::demo::REQUEST;
use pdp_server::{Config, Server, Source, StartError};

use crate::client::{AUTHORIZE, Client, JSON, Wire};
use crate::world::serve_demo;

/// A connection between two requests. The server closes it when it begins to drain.
fn idle(client: Client) -> Wire {
    let mut wire = client.wire();
    assert!(wire.write("GET /health HTTP/1.1\r\nhost: pdp\r\n\r\n").read().ends_with("Healthy"));
    wire
}

#[test]
fn it_is_healthy_but_not_ready_until_the_first_snapshot_is_in() {
    let server = Server::listen(&Config::on_free_port()).unwrap();
    let client = Client::new(server.address());
    assert_eq!(client.get("/health").status, 200);
    assert!(client.get("/ready").problem(503).contains("loading"));
    assert!(client.post(AUTHORIZE, JSON, REQUEST).problem(503).contains("loading"));
    assert!(client.post("/admin/reload", None, "").problem(503).contains("loading"));

    server.load(Source::Demo).unwrap();
    assert_eq!(client.get("/ready").status, 200);
    assert_eq!(client.decide(REQUEST), "Permit");
    assert!(matches!(server.load(Source::Demo), Err(StartError::AlreadyLoaded)));
}

#[test]
fn stopping_closes_idle_connections_and_finishes_the_request_in_flight() {
    let (server, client) = serve_demo();
    let (mut idle, mut busy) = (idle(client), client.in_flight());
    let stopping = std::thread::spawn(|| server.stop());
    assert!(idle.is_closed());
    assert!(client.get("/ready").problem(503).contains("stopping"));
    assert_eq!(client.get("/health").status, 200);
    assert!(busy.write(REQUEST).read().contains("Permit"));
    assert!(busy.is_closed());
    stopping.join().unwrap();
}

#[cfg(unix)]
mod unix {
    use std::process::Command;

    use super::*;
    use crate::client::eventually;
    use crate::process::{BINARY, Process, pdp_server};

    #[test]
    fn sigterm_and_ctrl_c_stop_it_gracefully() {
        for (signal, threads) in [("TERM", "1"), ("INT", "2")] {
            let mut server =
                Process::spawn(&mut pdp_server(&["serve", "--demo", "--threads", threads]));
            let client = server.client();
            let (mut idle, mut busy) = (idle(client), client.in_flight());
            server.signal(signal);
            assert!(idle.is_closed());
            assert_eq!(client.get("/ready").status, 503);
            assert!(busy.write(REQUEST).read().contains("Permit"));
            assert_eq!(server.exit_code(), Some(0));
        }
    }

    #[test]
    fn a_second_signal_does_not_wait() {
        let mut server = Process::spawn(&mut pdp_server(&["serve", "--demo"]));
        let client = server.client();
        let (mut idle, _busy) = (idle(client), client.in_flight());
        server.signal("TERM");
        assert!(idle.is_closed());
        server.signal("TERM");
        assert_eq!(server.exit_code(), Some(0));
        assert!(server.stderr().contains("second signal"), "{}", server.stderr());
    }

    #[test]
    fn running_out_of_file_descriptors_does_not_end_it() {
        let script = r#"ulimit -n 32 && exec "$0" serve --demo --listen 127.0.0.1:0"#;
        let mut server =
            Process::spawn(Command::new("/bin/sh").args(["-c", script, BINARY]).env_clear());
        let client = server.client();
        let crowd: Vec<_> = (0..40).map(|_| client.wire()).collect();
        eventually("accepting fails", || server.stderr().contains("cannot accept"));
        drop(crowd);
        assert_eq!(client.decide(REQUEST), "Permit");
    }
}
