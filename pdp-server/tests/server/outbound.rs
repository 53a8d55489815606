//! How the server reaches an upstream service: over TLS, through a proxy, and on kept connections.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, mpsc};
use std::thread;

use rustls::pki_types::PrivateKeyDer;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

use crate::client::eventually;
use crate::process::{Process, serve_data};
use crate::question::{self, IN_TASK_1};
use crate::world::World;

/// A call's head in lower case, and the number of its connection.
type Call = (String, usize);

/// A service that has no records. Gives its port.
fn service(tls: Option<Arc<ServerConfig>>) -> (u16, mpsc::Receiver<Call>) {
    fn answer(stream: impl Read + Write, number: usize, calls: &mpsc::Sender<Call>) {
        let mut stream = BufReader::new(stream);
        loop {
            let lines = (&mut stream).lines().map_while(Result::ok);
            let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
            if head.is_empty() || calls.send((head.join("\n").to_lowercase(), number)).is_err() {
                return;
            }
            let stream = stream.get_mut();
            let _ = stream.write_all(b"HTTP/1.1 404 Not Found\r\ncontent-length: 0\r\n\r\n");
            let _ = stream.flush();
        }
    }
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (port, (sender, calls)) = (listener.local_addr().unwrap().port(), mpsc::channel());
    thread::spawn(move || {
        for (number, stream) in listener.incoming().map(Result::unwrap).enumerate() {
            let (tls, sender) = (tls.clone(), sender.clone());
            thread::spawn(move || match tls.map(|it| ServerConnection::new(it).unwrap()) {
                Some(tls) => answer(StreamOwned::new(tls, stream), number, &sender),
                None => answer(stream, number, &sender),
            });
        }
    });
    (port, calls)
}

/// The calls for an instance that `times` decisions make.
fn instance_calls(
    url: &str,
    variables: &[(&str, &str)],
    times: usize,
    calls: &mpsc::Receiver<Call>,
) -> Vec<Call> {
    let world = World::empty();
    let mut command = serve_data(world.root());
    let mut process =
        Process::spawn(command.args(["--upstream", url]).envs(variables.iter().copied()));
    let client = process.client();
    for _ in 0..times {
        let subject = ("urn:altinn:org", "ttd");
        let decision =
            client.decide(question::json(subject, "read", &[(question::INSTANCE_ID, IN_TASK_1)]));
        assert_eq!(decision, "Indeterminate");
    }
    calls.try_iter().filter(|(head, _)| head.contains(IN_TASK_1)).collect()
}

#[test]
fn one_connection_carries_call_after_call() {
    let (port, calls) = service(None);
    let calls = instance_calls(&format!("http://127.0.0.1:{port}/base/"), &[], 3, &calls);
    assert_eq!(calls.len(), 3);
    for (head, connection) in &calls {
        assert!(head.starts_with("get /base/storage/api/v1/instances/"), "{head}");
        assert!(head.contains(&format!("\nhost: 127.0.0.1:{port}")), "{head}");
        assert_eq!(*connection, calls[0].1);
    }
}

// Elsewhere the system's own store is asked, and no variable names the certificates.
#[cfg(target_os = "linux")]
#[test]
fn a_service_is_asked_over_tls_only_if_its_certificate_is_trusted_and_has_its_name() {
    let secrets = World::empty();
    let certify = |file: &str, name: &str| {
        let made = rcgen::generate_simple_self_signed([name.to_owned()]).unwrap();
        secrets.write(file, made.cert.pem());
        let key = PrivateKeyDer::try_from(made.signing_key.serialize_der()).unwrap();
        let config =
            ServerConfig::builder_with_provider(pdp_context::outbound::tls_provider().into())
                .with_safe_default_protocol_versions()
                .unwrap()
                .with_no_client_auth()
                .with_single_cert(vec![made.cert.der().clone()], key);
        service(Some(Arc::new(config.unwrap())))
    };
    let (right, misnamed) = (certify("right", "127.0.0.1"), certify("misnamed", "other.test"));
    for ((port, calls), trusted, expected) in
        [(&right, "right", 1), (&right, "misnamed", 0), (&misnamed, "misnamed", 0)]
    {
        let variables = [("SSL_CERT_FILE", &*secrets.path(trusted))];
        let calls = instance_calls(&format!("https://127.0.0.1:{port}"), &variables, 1, calls);
        assert_eq!(calls.len(), expected, "{trusted}");
    }
}

// There, 0.0.0.0 reaches the test's own listener, although it is no loopback address.
#[cfg(target_os = "linux")]
#[test]
fn a_proxy_is_used_except_for_loopback_and_for_what_no_proxy_names() {
    let (port, calls) = service(None);
    let proxy = format!("http://127.0.0.1:{port}");
    for (host, no_proxy, start) in [
        ("0.0.0.0", "", "get http://0.0.0.0:"),
        ("0.0.0.0", "0.0.0.0", "get /storage/"),
        ("127.0.0.1", "", "get /storage/"),
    ] {
        let variables = [("HTTP_PROXY", &*proxy), ("NO_PROXY", no_proxy)];
        let calls = instance_calls(&format!("http://{host}:{port}"), &variables, 1, &calls);
        assert!(matches!(&calls[..], [(head, _)] if head.starts_with(start)), "{calls:?}");
    }
}

#[test]
fn a_call_that_hangs_counts_as_failed_although_its_caller_has_left() {
    let (silent, world) = (TcpListener::bind("127.0.0.1:0").unwrap(), World::empty());
    let url = format!("http://{}", silent.local_addr().unwrap());
    let mut command = serve_data(world.root());
    let mut process = Process::spawn(command.args(["--upstream", &url, "--upstream-timeout=1s"]));
    let client = process.client();
    let mut caller = client.wire();
    let resource = [(question::INSTANCE_ID, IN_TASK_1)];
    caller.post(&question::json(("urn:altinn:org", "ttd"), "read", &resource));
    let _call = silent.accept().unwrap();
    drop(caller);
    eventually("the failure is counted", || {
        let is_it = |line: &str| {
            line.starts_with("pdp_upstream_failures_total")
                && line.contains("storage")
                && line.ends_with(" 1")
        };
        client.get("/metrics").body.lines().any(is_it)
    });
}
