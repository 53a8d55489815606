//! Warns of `PDP_*` variables that set nothing, since a misspelt one may leave a guard off.

const PREFIX: &str = "PDP_";
/// The one setting that has no flag.
const LOG: &str = "PDP_LOG";
/// What the project's other commands, scripts and tests read.
const OF_OTHER_TOOLS: &[&str] = &[
    "PDP_BIN_DIR",
    "PDP_BURDEN_MATCH",
    "PDP_BURDEN_NANOS",
    "PDP_BURDEN_PARSES",
    "PDP_BURDEN_PAUSE_MS",
    "PDP_COMMIT",
    "PDP_SERVER",
    "PDP_SERVER_BINARY",
    "PDP_SHARED_DIR",
    "PDP_TOKEN_FILE",
];
/// Each property test has a variable for its number of cases, and one for its seed.
const OF_PROPERTY_TESTS: &[&str] = &["_CASES", "_SEED"];
const MAX_EDITS: usize = 2;

/// Names each variable that no flag of `command` reads. A value may be a secret, and is never shown.
pub(super) fn warn_of_unknown(command: &clap::Command) {
    let of_flags = command.get_arguments().filter_map(|flag| flag.get_env()?.to_str());
    let known: Vec<_> = of_flags.chain([LOG]).collect();
    for (name, _) in std::env::vars_os() {
        let name = name.to_string_lossy();
        let capitals = name.to_ascii_uppercase();
        let is_read = known.contains(&&*name)
            || OF_OTHER_TOOLS.contains(&&*name)
            || OF_PROPERTY_TESTS.iter().any(|ending| name.ends_with(ending));
        if capitals.starts_with(PREFIX) && !is_read {
            let hint = nearest(&capitals, &known).map(|it| format!("; did you mean {it}?"));
            tracing::warn!("{name} is not a setting, and is ignored{}", hint.unwrap_or_default());
        }
    }
}

fn nearest<'a>(name: &str, known: &[&'a str]) -> Option<&'a str> {
    let (edits, nearest) = known.iter().map(|it| (edit_distance(name, it), *it)).min()?;
    // A few edits turn any short name into any other.
    let limit = name.len().saturating_sub(PREFIX.len()).div_ceil(3).min(MAX_EDITS);
    // Someone who leaves out or adds a last word is many edits away.
    let extends =
        |long: &str, short| long.strip_prefix(short).is_some_and(|it| it.starts_with('_'));
    let related = known.iter().copied().filter(|it| extends(it, name) || extends(name, it));
    (edits <= limit).then_some(nearest).or_else(|| related.min_by_key(|it| edit_distance(name, it)))
}

/// The Levenshtein distance.
fn edit_distance(a: &str, b: &str) -> usize {
    let mut row: Vec<_> = (1..=b.len()).collect();
    for (done, of_a) in a.bytes().enumerate() {
        let (mut diagonal, mut left) = (done, done + 1);
        for (above, of_b) in row.iter_mut().zip(b.bytes()) {
            left = (diagonal + usize::from(of_a != of_b)).min(left + 1).min(*above + 1);
            diagonal = std::mem::replace(above, left);
        }
    }
    row.last().copied().unwrap_or(a.len())
}
