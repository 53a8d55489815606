//! Loads and lints a policy. One that loads is also evaluated and explained.

#![no_main]

use std::path::PathBuf;
use std::{fs, slice};

use libfuzzer_sys::fuzz_target;
use pdp_context::lint::{self, Code};
use pdp_context::{Format, StoredPolicy, decide_with_policy, explain_with_policy};
use pdp_fuzz::response;

const PATH: &str = "policies/apps/ttd/permit/policy.xml";
const JSON_REQUEST: &[u8] = include_bytes!("../seeds/request.json");
const XML_REQUEST: &[u8] = include_bytes!("../seeds/request.xml");

thread_local! {
    /// The linter reads files.
    static FOLDER: tempfile::TempDir = tempfile::tempdir().unwrap();
}

fuzz_target!(|bytes: &[u8]| {
    let loaded = StoredPolicy::load(PATH, bytes, Some(("ttd", "permit")));
    assert_eq!(passes_check(bytes), loaded.is_ok(), "the linter and the loader disagree");
    let Ok(stored) = loaded else { return };

    let (mut json, mut xml) = (Vec::new(), Vec::new());
    decide_with_policy(stored.policy(), Format::Json, JSON_REQUEST, &mut json);
    response::check(Format::Json, &json);
    explain_with_policy(PATH, stored.policy(), Format::Xml, XML_REQUEST, &mut xml);
    response::check(Format::Xml, &xml);
});

fn passes_check(bytes: &[u8]) -> bool {
    let path: PathBuf = FOLDER.with(|folder| folder.path().join(PATH));
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, bytes).unwrap();
    let report = lint::check(slice::from_ref(&path)).unwrap();
    // Some file systems flush a file that is overwritten.
    fs::remove_file(&path).unwrap();
    for diagnostic in &report.diagnostics {
        let text = diagnostic.to_string();
        assert!(!text.contains(['\x1b', '\r']), "this would steer a terminal: {text:?}");
    }
    report.diagnostics.iter().all(|diagnostic| diagnostic.code != Code::InvalidPolicy)
}
