//! Holds a directory to its manifest.

use std::io;
use std::path::Path;

use pdp_flow::LoadError;

use super::listing::{Listed, Listing};
use super::lock::Lock;
use super::manifest::Manifest;
use crate::changes::{Changes, Outcome};
use crate::digest::Digest;
use crate::file::{Files, Tracked, whole_file};
use crate::layout::{self, MANIFEST};
use crate::parallel;

/// A directory that is being copied may lack thousands of files.
const MAX_MISMATCHES: usize = 100;

/// The changes that lead from `known` to exactly what the manifest names. `None` if the directory
/// was swapped meanwhile, or may match a manifest that has come since.
pub(crate) fn changes(root: &Path, known: &Files) -> io::Result<Option<Outcome>> {
    let _lock = Lock::for_reading(root);
    let listing = Listing::take(root)?;
    let manifest = listing.manifest();
    let updated = match &manifest {
        Ok(manifest) => load(&listing, manifest, known),
        Err(problem) => Err(vec![problem.clone()]),
    };
    if !listing.pins.hold() {
        return Ok(None);
    }
    Ok(match updated {
        Ok(updated) => {
            let deleted = known.keys().filter(|path| !listing.files.contains_key(*path));
            let deleted = deleted.cloned().collect();
            let Listing { strays, pins, .. } = listing;
            let changes = Changes { updated, deleted, strays, is_partial: false, pins };
            Some(Outcome::Sealed(changes))
        }
        Err(_) if listing.manifest() != manifest => None,
        Err(problems) => Some(Outcome::Mismatched(abridged(problems))),
    })
}

/// How the directory differs from its manifest. No file is parsed.
pub(crate) fn mismatches(root: &Path) -> io::Result<Vec<LoadError>> {
    let _lock = Lock::for_reading(root);
    let listing = Listing::take(root)?;
    let manifest = match listing.manifest() {
        Ok(manifest) => manifest,
        Err(problem) => return Ok(vec![problem]),
    };
    let mut problems = missing_and_extra(&listing, &manifest);
    let mut files = listing.largest_first();
    files.retain(|(path, _)| manifest.names(path));
    let results = parallel::map(files, |(path, file)| accepted(&manifest, path, file.digest(path)));
    problems.extend(results.into_iter().filter_map(Result::err));
    Ok(abridged(problems))
}

fn load(
    listing: &Listing,
    manifest: &Manifest,
    known: &Files,
) -> Result<Vec<(Box<str>, Tracked)>, Vec<LoadError>> {
    let mut problems = [listing.problems.clone(), missing_and_extra(listing, manifest)].concat();
    let is_unchanged = |path: &str, file: &Listed| {
        known.get(path).is_some_and(|known| {
            known.stamp == Some(file.stamp)
                && known.sealed_as.is_some_and(|digest| manifest.accepts(path, digest))
        })
    };
    let mut files = listing.largest_first();
    files.retain(|(path, file)| manifest.names(path) && !is_unchanged(path, file));

    // Digests come first, so that nothing is parsed in vain: not a file that only has a new stamp,
    // and not a finished table while the next is still being copied. A first load reads each once.
    let mut updated = Vec::new();
    if !known.is_empty() || !problems.is_empty() {
        let results = parallel::map(std::mem::take(&mut files), |(path, file)| {
            accepted(manifest, path, file.digest(path)).map(|read| (path, file, read))
        });
        for result in results {
            match result {
                Ok((path, file, (digest, stamp))) => {
                    match known.get(path).filter(|known| known.sealed_as == Some(digest)) {
                        Some(same) => updated.push((path.into(), same.restamped(stamp))),
                        None => files.push((path, file)),
                    }
                }
                Err(problem) => problems.push(problem),
            }
        }
    }
    if !problems.is_empty() {
        return Err(problems);
    }

    let results = parallel::map(files, |(path, file)| {
        let (_, loaded) = accepted(manifest, path, file.load(path))?;
        match loaded.problem.as_deref().filter(|_| layout::is_essential(path)) {
            Some(problem) => Err(problem.clone()),
            None => Ok((path.into(), loaded)),
        }
    });
    for result in results {
        match result {
            Ok(state) => updated.push(state),
            Err(problem) => problems.push(problem),
        }
    }
    if problems.is_empty() { Ok(updated) } else { Err(problems) }
}

fn accepted<T>(
    manifest: &Manifest,
    path: &str,
    read: Result<(Digest, T), LoadError>,
) -> Result<(Digest, T), LoadError> {
    let (digest, rest) = read?;
    if !manifest.accepts(path, digest) {
        return Err(whole_file(path, format!("does not match its digest in {MANIFEST}")));
    }
    Ok((digest, rest))
}

fn missing_and_extra(listing: &Listing, manifest: &Manifest) -> Vec<LoadError> {
    let missing = manifest.required().filter(|path| !listing.files.contains_key(*path));
    let extra = listing.files.keys().filter(|path| !manifest.names(path));
    missing
        .map(|path| whole_file(path, format!("is missing, but {MANIFEST} names it")))
        .chain(extra.map(|path| whole_file(path, format!("is not in {MANIFEST}"))))
        .collect()
}

/// One problem for each of the first files, by path.
fn abridged(mut problems: Vec<LoadError>) -> Vec<LoadError> {
    problems.sort_by(|a, b| a.path.cmp(&b.path));
    problems.dedup_by(|a, b| a.path == b.path);
    if problems.len() > MAX_MISMATCHES {
        problems.truncate(MAX_MISMATCHES);
        let cause = format!("over {MAX_MISMATCHES} files do not match it; the rest are not listed");
        problems.push(whole_file(MANIFEST, cause));
    }
    problems
}
