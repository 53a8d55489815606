//! Checks one policy file.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use pdp_directory::inventory::Purpose;
use pdp_xacml::{MAX_POLICY_BYTES, Policy};

use crate::diagnostic::Finding;
use crate::source::Source;
use crate::{Code, Diagnostic, altinn, markup, rules, values, xpath};

/// The file, or enough of it to see that it is too large.
pub(crate) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_POLICY_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Checks a file without the data directory that it may lie in. Its path still tells its purpose.
pub(crate) fn check_alone(path: &Path) -> Vec<Diagnostic> {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let names: Vec<_> = absolute.iter().map(|name| name.to_string_lossy()).collect();
    let endings: Vec<_> =
        (0..names.len()).rev().filter_map(|from| Some(names.get(from..)?.join("/"))).collect();
    check(path, endings.iter().find_map(|ending| Purpose::of(ending)), Vec::new())
}

/// Checks a file, and adds the `findings` that only its surroundings could give.
pub(crate) fn check(
    path: &Path,
    purpose: Option<Purpose<'_>>,
    mut findings: Vec<Finding>,
) -> Vec<Diagnostic> {
    let refuse = |cause| vec![Diagnostic::whole_file(path, Code::InvalidPolicy, cause)];
    let bytes = match read(path) {
        Ok(bytes) if bytes.len() <= MAX_POLICY_BYTES => bytes,
        Ok(_) => return refuse(format!("larger than {MAX_POLICY_BYTES} bytes")),
        Err(error) => return refuse(format!("cannot be read: {error}")),
    };
    let written = match pdp_xacml::decode(&bytes) {
        Ok(text) => text,
        Err(error) => {
            let whole = Diagnostic::whole_file(path, Code::InvalidPolicy, error.cause);
            return vec![Diagnostic { position: Some(error.position), ..whole }];
        }
    };
    let app = match purpose {
        Some(Purpose::App { org, app }) => Some((org, app)),
        _ => None,
    };
    let source = Source { path, written: &written, app };
    let text = source.loaded();
    let is_lenient = match purpose {
        Some(Purpose::App { .. } | Purpose::Resource(_) | Purpose::Delegation) => true,
        Some(Purpose::Library | Purpose::Root) => false,
        None => text.contains("urn:altinn:"),
    };
    let parse = if is_lenient { Policy::parse_lenient } else { Policy::parse };
    match parse(&text, None) {
        Ok(policy) => lint(&policy, &text, purpose, &mut findings),
        Err(error) => {
            let fix = if is_lenient { None } else { altinn::forms::strict_fix(&text, &error) };
            let finding = Finding::new(Code::InvalidPolicy, error.position, error.cause);
            findings.push(Finding { fix, ..finding });
        }
    }
    source.locate(findings)
}

fn lint(policy: &Policy, text: &str, purpose: Option<Purpose<'_>>, findings: &mut Vec<Finding>) {
    // The policy has loaded, so the text is XML and within the bounds on its shape.
    let Ok(document) = roxmltree::Document::parse(text) else { return };
    let elements = markup::elements(&document);
    let is_for_altinn = match purpose {
        Some(Purpose::App { .. } | Purpose::Resource(_) | Purpose::Delegation) => true,
        Some(Purpose::Library | Purpose::Root) => false,
        None => policy.designators().any(|it| it.id().starts_with("urn:altinn:")),
    };
    if is_for_altinn {
        altinn::check(policy, &elements, findings);
    }
    altinn::forms::check(policy, findings);
    rules::check(policy, purpose, findings);
    xpath::check(policy, findings);
    values::check(&elements, purpose, findings);
}
