//! The decision log, the metrics and the server's own log.

use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use pdp_server::{Config, DecisionLogConfig, Server, Source, demo};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::client::{Client, eventually};
use crate::process::{Process, pdp_server};
use crate::world::{World, serve};

const AUTHORIZE: &str = "/authorization/api/v1/authorize";
const JSON: Option<&str> = Some("application/json");
const PERSON: &str = "13896998948";

fn logging_to(path: &Path, whole_requests: bool) -> (Server, Client) {
    let mut log = DecisionLogConfig::new(path);
    log.whole_requests = whole_requests;
    let mut config = Config::on_free_port();
    config.decision_log = Some(log);
    serve(&config, Source::Demo)
}

fn lines(path: &Path) -> Vec<Value> {
    fs::read_to_string(path)
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// The demo's request as a batch: `permits` good references, and one to an unknown id.
fn batch(permits: usize) -> String {
    let mut request: Value = serde_json::from_str(demo::REQUEST).unwrap();
    for category in ["AccessSubject", "Action", "Resource"] {
        request["Request"][category][0]["Id"] = "all".into();
    }
    let mut references = vec![json!({"ReferenceId": ["all"]}); permits];
    references.push(json!({"ReferenceId": ["none"]}));
    request["Request"]["MultiRequests"] = json!({"RequestReference": references});
    request.to_string()
}

#[test]
fn a_line_has_the_audit_event_the_digest_and_the_request_id() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("decisions.jsonl");
    let (server, client) = logging_to(&path, false);
    let id = client.post(AUTHORIZE, JSON, demo::REQUEST).header("x-request-id").to_owned();
    server.stop();

    let policy = "policies/resources/ttdintegrasjonstest1/policy.xml";
    let digest = Sha256::digest(demo::files().find(|file| file.0 == policy).unwrap().1);
    let digest: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
    let [mut line] = lines(&path).try_into().unwrap();
    line["created"].take().as_str().unwrap().parse::<jiff::Timestamp>().unwrap();
    let expected = json!({
        "created": null, "requestId": id, "route": "authorize", "ipAdress": null, "result": 0,
        "decision": 0, "status": "ok", "sessionId": null, "subjectOrgCode": "", "subjectPartyUuid": null,
        "resource": "ttdintegrasjonstest1", "instanceId": "", "operation": "read", "subjectUserId": 2001,
        "systemId": null, "actingForOrg": null, "subjectParty": null, "subjectOrgNumber": null, "resourcePartyId": 52000001,
        "policy": policy, "policyDigest": format!("sha256:{digest}"), "contextRequestJson": null,
    });
    assert_eq!(line, expected);
}

#[test]
fn a_national_id_number_is_logged_only_with_whole_requests() {
    let misplaced = [
        demo::REQUEST.replace("person:identifier-no", "organization:identifier-no"),
        demo::REQUEST.replace("\"read\"", &format!("\"read{PERSON}\"")),
        demo::REQUEST.replace("ttdintegrasjonstest1", PERSON),
    ];
    for whole_requests in [false, true] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("decisions.jsonl");
        let (server, client) = logging_to(&path, whole_requests);
        for request in [demo::REQUEST].into_iter().chain(misplaced.iter().map(String::as_str)) {
            client.post(AUTHORIZE, JSON, request);
        }
        server.stop();
        assert_eq!(lines(&path).len(), 4);
        assert_eq!(fs::read_to_string(&path).unwrap().contains(PERSON), whole_requests);
        assert_eq!(lines(&path)[0]["request"].as_str(), whole_requests.then_some(demo::REQUEST));
    }
}

#[test]
fn after_a_graceful_stop_under_load_there_is_a_line_for_each_result() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("decisions.jsonl");
    let arguments =
        ["serve", "--demo", "--listen", "127.0.0.1:0", "--decision-log", path.to_str().unwrap()];
    let mut server = Process::spawn(&mut pdp_server(&arguments));
    let address = server.line_after("listening on http://");
    let returned = AtomicUsize::new(0);
    std::thread::scope(|scope| {
        for size in [0, 0, 3, 40] {
            let (address, returned) = (&address, &returned);
            scope.spawn(move || {
                let body = if size == 0 { demo::REQUEST.into() } else { batch(size) };
                for _ in 0..100_000 {
                    let Some(answer) = post_once(address, &body) else { break };
                    returned.fetch_add(answer.matches("\"decision\"").count(), Ordering::Relaxed);
                }
            });
        }
        eventually("there is load", || returned.load(Ordering::Relaxed) > 3_000);
        server.signal("TERM");
    });
    assert_eq!(server.exit_code(), Some(0));
    assert_eq!(lines(&path).len(), returned.into_inner());
}

/// The whole answer, or `None` once the server is gone.
fn post_once(address: &str, body: &str) -> Option<String> {
    use std::io::{Read, Write};
    let mut socket = std::net::TcpStream::connect(address).ok()?;
    let head = "host: pdp\r\nconnection: close\r\ncontent-type: application/json\r\ncontent-length";
    let request = format!("POST {AUTHORIZE} HTTP/1.1\r\n{head}: {}\r\n\r\n{body}", body.len());
    socket.write_all(request.as_bytes()).ok()?;
    let mut answer = String::new();
    socket.read_to_string(&mut answer).ok()?;
    Some(answer)
}

#[test]
fn a_rotated_log_goes_on_in_a_new_file_and_half_a_line_spoils_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let (path, old) = (folder.path().join("log"), folder.path().join("log.1"));
    fs::write(&path, "{\"half").unwrap();
    let (server, client) = logging_to(&path, false);
    client.post(AUTHORIZE, JSON, demo::REQUEST);
    eventually("the line is written", || fs::read_to_string(&path).unwrap().ends_with("}\n"));
    fs::rename(&path, &old).unwrap();
    client.post(AUTHORIZE, JSON, batch(1));
    server.stop();
    assert!(fs::read_to_string(&old).unwrap().starts_with("{\"half\n{\"created\""));
    assert_eq!(lines(&path).iter().map(|line| &line["decision"]).collect::<Vec<_>>(), [0, 2]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_refuses_decisions() {
    let (_server, client) = logging_to(Path::new("/dev/full"), false);
    eventually("decisions are refused", || {
        client.post(AUTHORIZE, JSON, demo::REQUEST).status == 503
    });
    assert!(client.post(AUTHORIZE, JSON, demo::REQUEST).problem(503).contains("decision log"));
    assert!(metric(client, "pdp_decision_log_write_errors_total") >= 1.0);
}

#[cfg(unix)]
#[test]
fn a_stalled_disk_refuses_decisions_and_loses_no_line() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&path).status().unwrap().success());
    let for_reader = path.clone();
    let reader = std::thread::spawn(move || fs::File::open(for_reader).unwrap());
    let (server, client) = logging_to(&path, true);
    let pipe = reader.join().unwrap();

    let body = batch(999);
    let answered =
        (0..100).take_while(|_| client.post(AUTHORIZE, JSON, &body).status == 200).count();
    assert!((1..100).contains(&answered), "{answered}");
    let reader = std::thread::spawn(move || std::io::read_to_string(pipe).unwrap().lines().count());
    eventually("it recovers", || client.post(AUTHORIZE, JSON, &body).status == 200);
    server.stop();
    assert_eq!(reader.join().unwrap(), (answered + 1) * 1_000);
}

fn metric(client: Client, series: &str) -> f64 {
    let text = client.get("/metrics").body;
    let value = text.lines().find_map(|line| line.strip_prefix(series)?.strip_prefix(' '));
    value.unwrap_or_else(|| panic!("no {series} in\n{text}")).parse().unwrap()
}

#[test]
fn metrics_count_results_latency_refusals_and_load_failures() {
    let world = World::demo();
    let (_server, client) = world.serve();
    client.post(AUTHORIZE, JSON, batch(2));
    client.post("/pdp", JSON, demo::REQUEST);
    client.get("/no-such-route");
    world.write("policies/resources/broken/policy.xml", "<Policy");
    client.reload();
    for (series, expected) in [
        (r#"pdp_decisions_total{decision="Permit",route="authorize"}"#, 2.0),
        (r#"pdp_decisions_total{decision="Indeterminate",route="authorize"}"#, 1.0),
        (r#"pdp_decisions_total{decision="Permit",route="pdp"}"#, 1.0),
        (r#"pdp_request_duration_seconds_count{route="authorize"}"#, 1.0),
        (r#"pdp_request_duration_seconds_bucket{route="decision",le="0.000002"}"#, 0.0),
        (r#"pdp_refusals_total{status="404"}"#, 1.0),
        ("pdp_failing_files", 1.0),
        ("pdp_load_failures_total", 1.0),
    ] {
        assert_eq!(metric(client, series), expected, "{series}");
    }
    assert!(
        metric(client, "pdp_snapshot_age_seconds") < metric(client, "pdp_snapshot_age_seconds")
    );
}

#[test]
fn the_servers_own_log_can_be_json() {
    let arguments = ["serve", "--demo", "--listen", "127.0.0.1:0", "--log-format", "json"];
    let mut server = Process::spawn(&mut pdp_server(&arguments));
    server.client();
    let events: Vec<Value> =
        server.stderr().lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(
        events.iter().any(|event| event["message"] == "loaded" && event["policies"].is_number())
    );
}
