//! The demo's data directory, with a root policy and the two tables that the demo lacks.

use std::fs;
use std::sync::LazyLock;

use pdp_context::Pdp;
use pdp_context::directory::Directory;
use walkdir::WalkDir;

const DEMO: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../pdp-server/demo/");

/// A value is parsed only when a policy reads it, so the root policy reads every data type.
const ADDED: [(&str, &[u8]); 3] = [
    ("policies/root/policy.xml", include_bytes!("../seeds/policy.xml")),
    ("pip/attributes.jsonl", include_bytes!("../seeds/attributes.jsonl")),
    ("pip/hierarchy.jsonl", include_bytes!("../seeds/hierarchy.jsonl")),
];

/// The path and the content of each file.
pub static FILES: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let entries = WalkDir::new(DEMO).into_iter().map(Result::unwrap);
    let demo = entries.filter(|entry| entry.file_type().is_file()).map(|entry| {
        let path = entry.path().strip_prefix(DEMO).unwrap().to_str().unwrap();
        (path.to_owned(), fs::read(entry.path()).unwrap())
    });
    demo.chain(ADDED.map(|(path, bytes)| (path.to_owned(), bytes.to_vec()))).collect()
});

/// A decision point on those files.
pub static PDP: LazyLock<Pdp> = LazyLock::new(|| {
    let directory = Directory::in_memory(FILES.clone()).unwrap();
    assert_eq!(directory.problems(), []);
    Pdp::new(directory.snapshot())
});
