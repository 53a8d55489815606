//! Loads the input as each table, in UTF-8 and UTF-16. Where it loads, decisions are made with it.

#![no_main]

use libfuzzer_sys::fuzz_target;
use pdp_context::directory::rows::TABLE_NAMES;
use pdp_context::directory::{Directory, OpenError};
use pdp_context::{Format, LoadError, Pdp, Route, Snapshot};
use pdp_fuzz::{response, world};

const BATCH: &[u8] = include_bytes!("../seeds/batch.json");

fuzz_target!(|bytes: &[u8]| {
    let lines = bytes.split(|&byte| byte == b'\n').count() as u32;
    let utf16: Option<Vec<u8>> = str::from_utf8(bytes)
        .ok()
        .map(|text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect());

    for name in TABLE_NAMES {
        let path = format!("pip/{name}.jsonl");
        let errors = errors(&path, bytes);
        for error in &errors {
            let has_line = error.line.is_some_and(|line| (1..=lines).contains(&line));
            assert!(error.path == path && has_line, "no such place: {error}");
        }
        if let Some(utf16) = &utf16 {
            assert_eq!(self::errors(&path, utf16), errors);
        }
        if errors.is_empty() && bytes.contains(&b'{') {
            decide_with(path, bytes);
        }
    }
});

fn errors(path: &str, bytes: &[u8]) -> Vec<LoadError> {
    match Directory::in_memory([(path.to_owned(), bytes.to_vec())]) {
        Ok(directory) => directory.problems(),
        Err(OpenError::Files(errors)) => errors,
        Err(error) => panic!("{error}"),
    }
}

fn decide_with(path: String, bytes: &[u8]) {
    let others = world::FILES.iter().filter(|file| file.0.starts_with("pip/") && file.0 != path);
    let files = others.cloned().chain([(path.clone(), bytes.to_vec())]);
    let tables = Directory::in_memory(files).unwrap().snapshot().tables;
    let pdp = Pdp::new(Snapshot { policies: world::PDP.snapshot().policies.clone(), tables });
    response::ask(&pdp, Route::Standard, Format::Json, BATCH);
}
