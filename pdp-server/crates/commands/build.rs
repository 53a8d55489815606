//! Tells `src/demo.rs` where the files of the demo world are.
//!
//! In the repository they are in `pdp-server/demo`. The link `demo` beside this file makes
//! `cargo package` copy them into the crate. Git on Windows checks a link out as a plain file, and
//! then they are read from their place in the repository.

fn main() {
    let folder = if std::path::Path::new("demo").is_dir() { "../demo/" } else { "../../../demo/" };
    println!("cargo::rustc-env=DEMO_FOLDER={folder}");
    println!("cargo::rerun-if-changed=build.rs");
}
