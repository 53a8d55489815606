//! Takes the secrets out of a command line.

const MASK: &str = "***";
/// Its values are the words of a server's own command line.
const SERVER_ARGUMENT: &str = "--server-arg";

/// The words as a shell would take them, without secrets.
pub fn mask_command_line(words: impl Iterator<Item = String>) -> String {
    let mut previous = String::new();
    let masked = words.map(|word| {
        if word == SERVER_ARGUMENT {
            return word;
        }
        let prefix = format!("{SERVER_ARGUMENT}=");
        let (prefix, word) = word.strip_prefix(&prefix).map_or(("", &*word), |it| (&*prefix, it));
        let masked = format!("{prefix}{}", mask_value(&previous, word));
        previous = word.to_owned();
        // Quoting every word with an `=` in it would only make the line harder to read.
        let is_plain = |it: char| it.is_alphanumeric() || "-_./:=,@%+~".contains(it);
        if !masked.is_empty() && masked.chars().all(is_plain) {
            masked
        } else {
            shell_words::quote(&masked).into_owned()
        }
    });
    masked.collect::<Vec<_>>().join(" ")
}

/// `flag` is the word before `value`, or the part before its `=`.
fn mask_value(flag: &str, value: &str) -> String {
    match flag {
        "--token-command" | "--dashboard-auth-token" => MASK.to_owned(),
        "--policy-store-option" | "--delegation-store-option" => {
            value.split_once('=').map_or(MASK.to_owned(), |(key, _)| format!("{key}={MASK}"))
        }
        "--header" => {
            // In a malformed header, what comes before a colon may be a part of the secret.
            let is_name = |name: &str| name.chars().all(|it| it.is_alphanumeric() || it == '-');
            let header = value.split_once(": ").filter(|(name, _)| is_name(name));
            header.map_or(MASK.to_owned(), |(name, _)| format!("{name}: {MASK}"))
        }
        "--url" | "--simulator" if !value.contains("://") => mask_location(value),
        "--path" => mask_query(value),
        _ => match value.split_once('=').filter(|(flag, _)| is_flag(flag)) {
            Some((flag, value)) => format!("{flag}={}", mask_value(flag, value)),
            None => mask_address(value),
        },
    }
}

fn is_flag(word: &str) -> bool {
    word.strip_prefix("--").is_some_and(|it| it.chars().all(|it| it.is_alphanumeric() || it == '-'))
}

/// A URL without its credentials and its query, or a path without the user's home folder.
pub(super) fn mask_address(address: &str) -> String {
    if let Some((scheme, location)) = address.split_once("://") {
        return format!("{scheme}://{}", mask_location(location));
    }
    let home = std::env::var("HOME").ok().filter(|it| it.len() > 1);
    let inside = home.and_then(|home| address.strip_prefix(home.trim_end_matches('/')));
    let inside = inside.filter(|it| it.is_empty() || it.starts_with('/'));
    inside.map_or_else(|| address.to_owned(), |it| format!("~{it}"))
}

/// A password may hold any character, so all before the last `@` goes.
fn mask_location(location: &str) -> String {
    match location.rsplit_once('@') {
        // The `@` may be inside the query, and then what follows it is secret too.
        Some((before, _)) if before.contains('?') => MASK.to_owned(),
        Some((_, rest)) => format!("{MASK}@{}", mask_query(rest)),
        None => mask_query(location),
    }
}

fn mask_query(text: &str) -> String {
    text.split_once('?').map_or_else(|| text.to_owned(), |(path, _)| format!("{path}?{MASK}"))
}
