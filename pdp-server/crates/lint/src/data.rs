//! Checks a data directory: each file, and what the files say of each other.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::Path;
use std::ptr;
use std::sync::Arc;

use hashbrown::HashMap;
use pdp_directory::inventory::{
    Entry, Inventory, Purpose, delegation_path, is_in_library, seal_mismatches,
};
use pdp_directory::rows::{DelegationRow, ResourceRow, Row, RowReader};
use pdp_flow::LoadError;
use pdp_xacml::policy::Reference;
use pdp_xacml::{Library, Policy, Position, Quoted, Unresolved};

use crate::diagnostic::Finding;
use crate::source::Source;
use crate::{Code, Diagnostic, policy};

pub(crate) fn check(root: &Path, inventory: &Inventory) -> Vec<Diagnostic> {
    let library = library(inventory);
    let mut library_files = HashMap::new();
    let mut diagnostics = Vec::new();
    for (relative, entry) in inventory {
        let mut findings = Vec::new();
        if let (Entry::Policy(stored), Some(Purpose::Library)) = (entry, Purpose::of(relative)) {
            let it = &**stored.policy();
            let first =
                *library_files.entry((it.kind(), it.id(), it.version())).or_insert(relative);
            findings.extend((first != relative).then(|| repeated_id(it, first)));
        }
        diagnostics.extend(check_file(root, relative, inventory, &library, findings));
    }
    diagnostics
}

/// Checks one file of `inventory`. A policy also gets the `findings` that the caller has made.
pub(crate) fn check_file(
    root: &Path,
    relative: &str,
    inventory: &Inventory,
    library: &Library,
    mut findings: Vec<Finding>,
) -> Vec<Diagnostic> {
    let (path, purpose) = (root.join(relative), Purpose::of(relative));
    match inventory.get(relative) {
        Some(Entry::Policy(stored)) => {
            let it = &**stored.policy();
            findings.extend(it.references().iter().filter_map(|r| reference(r, it, library)));
            policy::check(&path, purpose, findings)
        }
        Some(Entry::Table) if relative == DelegationRow::PATH => delegations(&path, inventory),
        Some(Entry::Table) if relative == ResourceRow::PATH => resources(&path, inventory),
        Some(Entry::Table) | None => Vec::new(),
        Some(Entry::Refused(problem, _)) => refused(&path, purpose, problem),
        Some(Entry::Stray) => vec![stray(&path)],
    }
}

pub(crate) fn check_seal(root: &Path) -> Vec<Diagnostic> {
    let fix = "restore what was sealed or, if every file is whole, run `pdp-server seal`";
    let mismatch = |it: LoadError| Diagnostic {
        fix: Some(fix.to_owned()),
        ..Diagnostic::whole_file(&root.join(it.path), Code::SealMismatch, it.cause)
    };
    match seal_mismatches(root) {
        Ok(problems) => problems.into_iter().map(mismatch).collect(),
        Err(error) => {
            let cause = format!("cannot be read: {error}");
            vec![Diagnostic::whole_file(root, Code::SealMismatch, cause)]
        }
    }
}

pub(crate) fn library(inventory: &Inventory) -> Library {
    let own = || inventory.iter().filter(|(path, _)| is_in_library(path));
    let loaded = own().filter_map(|(_, entry)| match entry {
        Entry::Policy(stored) => Some(Arc::clone(stored.policy())),
        _ => None,
    });
    let refused = own().filter_map(|(_, entry)| match entry {
        Entry::Refused(_, policy) => Some(policy.clone()),
        _ => None,
    });
    Library::with_refused(loaded, refused)
}

fn reference(reference: &Reference, owner: &Policy, library: &Library) -> Option<Finding> {
    let named = format!("the reference to {} {}", reference.kind, Quoted(&reference.id));
    let at = |code, fault| Finding::new(code, reference.position, format!("{named} {fault}"));
    match library.resolve(reference) {
        Ok(target) => (library.reachable(target).into_iter().any(|it| ptr::eq(it, owner)))
            .then(|| at(Code::ReferenceCycle, "leads back to this file".to_owned())),
        Err(cause) => {
            let why = library.explain(reference, cause);
            let finding = at(Code::UnresolvedReference, format!("does not resolve: {why}"));
            Some(finding.fix(match cause {
                Unresolved::Ambiguous => "give one of the two another id or version",
                Unresolved::MaybeRefused => "mend or remove the file that does not load",
                Unresolved::Missing => {
                    "put it in policies/library/ as a file of its own, in an accepted version"
                }
            }))
        }
    }
}

fn repeated_id(policy: &Policy, first: &str) -> Finding {
    let (kind, id, version) = (policy.kind(), Quoted(policy.id()), policy.version());
    let message = format!("{first} is {kind} {id} in version {version} too");
    Finding::new(Code::RepeatedId, policy.position(), message)
        .fix("give one of the two another id or version, or no reference can name either")
}

fn stray(path: &Path) -> Diagnostic {
    let message = "not loaded: no policy is looked for at this path";
    let fix = "move it to apps/<org>/<app>/policy.xml or resources/<id>/policy.xml, or into \
               delegations/, library/ or root/";
    Diagnostic {
        fix: Some(fix.to_owned()),
        ..Diagnostic::whole_file(path, Code::StrayFile, message)
    }
}

fn refused(path: &Path, purpose: Option<Purpose<'_>>, problem: &LoadError) -> Vec<Diagnostic> {
    let is_table = problem.path.split('/').next() == Some("pip");
    let code = if is_table { Code::InvalidTable } else { Code::InvalidPolicy };
    match problem.line {
        None => vec![Diagnostic::whole_file(path, code, &problem.cause)],
        Some(_) if is_table => in_table(path, vec![row_finding(code, problem)]),
        Some(_) => policy::check(path, purpose, Vec::new()),
    }
}

fn delegations(path: &Path, inventory: &Inventory) -> Vec<Diagnostic> {
    let fix = "add the file, or remove the row";
    each_row(path, Code::MissingDelegationPolicy, fix, |row: DelegationRow| {
        let policy = delegation_path(&row.policy);
        let is_missing = !inventory.contains_key(&*policy);
        is_missing.then(|| format!("there is no policy {}", Quoted(&policy)))
    })
}

/// A misspelt id leaves the resource that was meant without its access list.
fn resources(path: &Path, inventory: &Inventory) -> Vec<Diagnostic> {
    let fix = "spell the id as its folder in policies/resources/ is spelt, capitals too";
    each_row(path, Code::NeverMatches, fix, |row: ResourceRow| {
        let policy = format!("policies/resources/{}/policy.xml", row.id);
        let is_idle = row.access_list_required && !inventory.contains_key(&*policy);
        is_idle.then(|| format!("this restricts nothing: there is no {}", Quoted(&policy)))
    })
}

fn each_row<R: Row>(
    path: &Path,
    code: Code,
    fix: &str,
    fault: impl Fn(R) -> Option<String>,
) -> Vec<Diagnostic> {
    let mut rows = match File::open(path) {
        Ok(file) => RowReader::<R, _>::new(BufReader::new(file)),
        Err(error) => {
            let cause = format!("cannot be read: {error}");
            return vec![Diagnostic::whole_file(path, Code::InvalidTable, cause)];
        }
    };
    let mut findings = Vec::new();
    while let Some(row) = rows.next() {
        match row.map(&fault) {
            Ok(None) => {}
            Ok(Some(cause)) => findings.push(row_finding(code, &rows.error(cause)).fix(fix)),
            Err(problem) => findings.push(row_finding(Code::InvalidTable, &problem)),
        }
    }
    in_table(path, findings)
}

fn row_finding(code: Code, problem: &LoadError) -> Finding {
    let [line, column] = [problem.line, problem.column].map(|number| number.unwrap_or(1));
    Finding::new(code, Position { line, column }, &problem.cause)
}

fn in_table(path: &Path, findings: Vec<Finding>) -> Vec<Diagnostic> {
    // A table may be large, so it is read only for the lines that are to be shown.
    let bytes = if findings.is_empty() { None } else { fs::read(path).ok() };
    if let Some(text) = bytes.as_deref().and_then(|bytes| pdp_xacml::decode(bytes).ok()) {
        return Source { path, written: &text, app: None }.locate(findings);
    }
    let unshown = |Finding { code, position, message, fix }| Diagnostic {
        position: Some(position),
        fix,
        ..Diagnostic::whole_file(path, code, message)
    };
    findings.into_iter().map(unshown).collect()
}
