//! A folder with the demo's data, a server on it, and a way to run the generator there.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use pdp_server::{Config, Server, Source, demo};
use serde_json::Value;

/// The demo's request in XML. It gets a Permit.
pub(crate) const XML: &str = r#"<Request xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" ReturnPolicyIdList="false" CombinedDecision="false">
<Attributes Category="urn:oasis:names:tc:xacml:1.0:subject-category:access-subject">
<Attribute AttributeId="urn:altinn:userid" IncludeInResult="false"><AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">2001</AttributeValue></Attribute>
</Attributes>
<Attributes Category="urn:oasis:names:tc:xacml:3.0:attribute-category:action">
<Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:action:action-id" IncludeInResult="false"><AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">read</AttributeValue></Attribute>
</Attributes>
<Attributes Category="urn:oasis:names:tc:xacml:3.0:attribute-category:resource">
<Attribute AttributeId="urn:altinn:resource" IncludeInResult="false"><AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">ttdintegrasjonstest1</AttributeValue></Attribute>
<Attribute AttributeId="urn:altinn:partyid" IncludeInResult="false"><AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">52000001</AttributeValue></Attribute>
</Attributes>
</Request>"#;

pub(crate) struct Folder(tempfile::TempDir);

impl Folder {
    /// Has the demo in `data`.
    pub(crate) fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        demo::files().for_each(|(path, content)| folder.write(&format!("data/{path}"), content));
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn serve(&self, data: &str) -> Server {
        Server::start(&Config::on_free_port(), Source::Directory(self.path(data))).unwrap()
    }

    /// A server that logs whole requests to `log.jsonl`, which is complete once it has stopped.
    pub(crate) fn serve_logging(&self, data: &str) -> Server {
        let mut log = pdp_server::DecisionLogConfig::new(self.path("log.jsonl"));
        log.whole_requests = true;
        let mut config = Config::on_free_port();
        config.decision_log = Some(log);
        Server::start(&config, Source::Directory(self.path(data))).unwrap()
    }

    /// Sends 100 requests to `server`, unless `flags` give a shape.
    pub(crate) fn run(&self, server: &Server, flags: &str) -> Ran {
        self.run_at(&server.address().to_string(), flags)
    }

    pub(crate) fn run_at(&self, address: &str, flags: &str) -> Ran {
        let has_shape = flags.contains("--rate") || flags.contains("--replay");
        let shape = if has_shape { "" } else { "--rate 500 --duration 200ms" };
        let arguments = format!(
            "run --url http://{address} --warm-up 0s --connections 4 --json report.json {shape} {flags}"
        );
        drop(fs::remove_file(self.path("report.json")));
        let output = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"))
            .current_dir(self.0.path())
            .args(arguments.split_whitespace())
            .output()
            .unwrap();
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        Ran {
            code: output.status.code().unwrap(),
            report: fs::read(self.path("report.json"))
                .map_or(Value::Null, |bytes| serde_json::from_slice(&bytes).unwrap()),
            printed: printed.split_whitespace().collect::<Vec<_>>().join(" "),
        }
    }
}

pub(crate) struct Ran {
    code: i32,
    pub(crate) report: Value,
    printed: String,
}

impl Ran {
    #[track_caller]
    pub(crate) fn number(&self, pointer: &str) -> u64 {
        let number = self.report.pointer(pointer).and_then(Value::as_u64);
        number.unwrap_or_else(|| panic!("{pointer}: {}", self.printed))
    }

    pub(crate) fn unchecked(&self) -> u64 {
        self.number("/checked_for_form_only")
    }

    pub(crate) fn scenarios(&self) -> Vec<&str> {
        self.report["scenarios"].as_object().unwrap().keys().map(String::as_str).collect()
    }

    /// A late generator makes a run inconclusive, which is no fault of the source.
    #[track_caller]
    pub(crate) fn is_good(&self) -> &Self {
        assert!(matches!(self.code, 0 | 3) && self.number("/requests") > 0, "{}", self.printed);
        assert_eq!((self.number("/wrong"), self.number("/errors")), (0, 0), "{}", self.printed);
        self
    }

    #[track_caller]
    pub(crate) fn is_wrong(&self, difference: &str) -> &Self {
        assert!(self.code == 1 && self.number("/wrong") > 0, "{}", self.printed);
        self.says(difference)
    }

    #[track_caller]
    pub(crate) fn is_refused(&self, cause: &str) {
        assert_eq!(self.says(cause).code, 2, "{}", self.printed);
    }

    #[track_caller]
    pub(crate) fn says(&self, text: &str) -> &Self {
        assert!(self.printed.contains(text), "no {text:?} in: {}", self.printed);
        self
    }
}
