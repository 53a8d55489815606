//! `pdp-loadtest upstreams` as a process.

use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::json;

use crate::client::Client;
use crate::world::{self, Directory};

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

fn command(data: &Path, flags: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"));
    command.args(["upstreams", "--data"]).arg(data).args(flags.split_whitespace());
    command
}

#[test]
fn it_says_where_it_listens_and_obeys_its_flags() {
    let data = world::upstream();
    let flags = "--listen 127.0.0.1:0 --require-credentials --fault storage=null --delay storage=100ms \
        --error-rate storage=0 --error-rate register=0 --error-rate 1";
    let mut process = Running(command(data.path(), flags).stdout(Stdio::piped()).spawn().unwrap());
    let line = BufReader::new(process.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let client = Client::new(line.strip_prefix("listening on ").unwrap().to_owned());

    let start = Instant::now();
    let path = format!("/storage/api/v1/instances/{}/process/authinfo", world::instance(1));
    assert_eq!(client.get(&path).text, "null");
    assert!(start.elapsed() >= Duration::from_millis(100));
    assert_eq!(client.post("/register/api/v1/parties/partylist", &json!([51])).status, 401);
    assert_eq!(client.get("/resourceregistry/api/v1/resource/reports").status, 500);
}

#[test]
fn unusable_arguments_and_data_end_it_with_status_2() {
    let refuses = |data: &Path, flags: &str, cause: &str| {
        let output = command(data, flags).output().unwrap();
        let error = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{error}");
        assert!(error.contains(cause), "{error}");
    };
    let data = Directory::empty();
    refuses(data.path(), "--fault regster=down", "`regster` is not one of storage, register");
    refuses(data.path(), "--fault flaky", "is not one of down, hang, 500");
    refuses(data.path(), "--error-rate 5%", "from 0 to 1");
    refuses(data.path(), "--delay soon", "expected a duration");
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    refuses(data.path(), &format!("--listen {}", taken.local_addr().unwrap()), "cannot listen on");
    refuses(&data.path().join("absent"), "", "absent: cannot be read");
    data.table("parties", [world::organization(1), world::organization(1)]);
    refuses(data.path(), "", "pip/parties.jsonl:2: an earlier row has the same");
    data.table("role", []);
    refuses(data.path(), "", "pip/role.jsonl: not a table");
}
