//! What the command writes, and where it refuses to.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use pdp_context::lint::{self, Severity};

fn world(out: &Path, flags: &str) -> i32 {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pdp-loadtest"));
    command.args(["world", "--out"]).arg(out).args(flags.split_whitespace());
    command.output().unwrap().status.code().unwrap()
}

fn contents(root: &Path) -> BTreeMap<PathBuf, String> {
    let (mut files, mut folders) = (BTreeMap::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else {
                files.insert(
                    path.strip_prefix(root).unwrap().into(),
                    fs::read_to_string(&path).unwrap(),
                );
            }
        }
    }
    files
}

#[test]
fn a_seed_gives_the_same_bytes_also_over_an_earlier_world() {
    let (fresh, reused) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    assert_eq!(world(fresh.path(), "--seed 7 --scale 0.2"), 0);
    assert_eq!(world(reused.path(), "--seed 8 --scale 0.2"), 0);
    let roles = |root: &Path| fs::read(root.join("pip/roles.jsonl")).unwrap();
    assert!(roles(fresh.path()) != roles(reused.path()));
    assert_eq!(world(reused.path(), "--seed 7 --scale 0.2"), 0);
    assert!(contents(fresh.path()) == contents(reused.path()));
}

#[test]
fn other_directories_and_bad_scales_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    for scale in ["0", "-1", "NaN", "inf", "1e9"] {
        assert_eq!(world(folder.path(), &format!("--scale={scale}")), 2, "{scale}");
    }
    fs::create_dir(folder.path().join("pip")).unwrap();
    fs::write(folder.path().join("pip/roles.jsonl"), "mine").unwrap();
    fs::write(folder.path().join("world.json"), "{}").unwrap();
    let before = contents(folder.path());
    assert_eq!(world(folder.path(), ""), 2);
    assert_eq!(contents(folder.path()), before);
}

#[test]
fn a_scaled_national_world_has_its_counts_and_passes_the_check() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(world(folder.path(), "--size national --scale 0.003"), 0);
    let files = contents(folder.path());
    let lines = |name: &str| files[Path::new(name)].lines();
    let tables =
        ["pip/parties.jsonl", "pip/roles.jsonl", "pip/delegations.jsonl", "requests.jsonl"];
    assert_eq!(tables.map(|name| lines(name).count()), [3_000, 9_000, 300, 150]);
    assert_eq!(files.keys().filter(|it| it.starts_with("policies")).count(), 30 + 300);
    assert_eq!(lint::check(&[folder.path().to_owned()]).unwrap().count(Severity::Error), 0);

    for line in lines("pip/parties.jsonl") {
        let party: serde_json::Value = serde_json::from_str(line).unwrap();
        let number = party["personId"].as_str().or(party["orgNumber"].as_str()).unwrap();
        let digits = Vec::from_iter(number.chars().map(|it| it.to_digit(10).unwrap()));
        let holds = |weights: &[u32]| {
            weights.iter().zip(&digits).map(|(a, b)| a * b).sum::<u32>() % 11 == 0
        };
        if party["type"] == "person" {
            assert!(
                digits.len() == 11 && (81..=92).contains(&(digits[2] * 10 + digits[3])),
                "{line}"
            );
            assert!(
                holds(&[3, 7, 6, 1, 8, 9, 4, 5, 2, 1]) && holds(&[5, 4, 3, 2, 7, 6, 5, 4, 3, 2, 1]),
                "{line}"
            );
        } else {
            assert!(digits.len() == 9 && holds(&[3, 2, 7, 6, 5, 4, 3, 2, 1]), "{line}");
        }
    }
}
