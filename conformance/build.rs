//! `include_dir!` does not tell Cargo about the folder, so a new file would go unnoticed.

fn main() {
    println!("cargo::rerun-if-changed=suite");
}
