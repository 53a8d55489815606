//! The apps' policies in a store, followed by their ETags.
//!
//! A listing only says what to read. Every change, a deletion too, comes from reading the blob,
//! and each read is made and applied under one lock. So neither a wrong nor a late listing can
//! drop a policy or bring an old one back.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use arc_swap::ArcSwap;
use futures_util::future::join_all;
use pdp_flow::Policies;
use pdp_flow::{LoadError, StoredPolicy};
use tokio::runtime::Handle;

use super::blobs::Blob;
use super::{Store, StoreError};

/// How many blobs are read at a time.
const READS: usize = 16;
/// A blob that is not expected to exist.
const PROBE: &str = "pdp-probe/absent.xml";

/// What a store held when it was last read.
#[derive(Debug, Default)]
pub struct StoredApps {
    /// The apps' policies, and no others.
    pub policies: Policies,
    /// How many of them are in force.
    pub count: usize,
    /// The blobs whose present version does not load, sorted by path.
    pub problems: Vec<LoadError>,
    /// Rises when `policies` changes, and not when only `problems` does.
    pub generation: u64,
}

#[derive(Debug, Default)]
struct Entry {
    /// Of the version last read; `None` if the next sync must read the blob again.
    etag: Option<String>,
    good: Option<Arc<StoredPolicy>>,
    /// Why the present version is not the good one.
    problem: Option<Arc<LoadError>>,
}

type Entries = BTreeMap<String, Entry>;

/// The policies at `{org}/{app}/policy.xml` in a store, with the last good version of each.
///
/// Its methods block and compile, so they are not for request threads.
#[derive(Debug)]
pub struct AppPolicies {
    store: Store,
    runtime: Handle,
    entries: Mutex<Entries>,
    current: ArcSwap<StoredApps>,
}

impl AppPolicies {
    /// Empty until the first [`sync`](Self::sync). `runtime` must have a worker thread.
    pub fn new(store: Store, runtime: Handle) -> Self {
        Self { store, runtime, entries: Mutex::default(), current: ArcSwap::default() }
    }

    /// What has been read so far. This does not block.
    pub fn current(&self) -> Arc<StoredApps> {
        self.current.load_full()
    }

    /// Loads what has changed and drops what was deleted.
    ///
    /// # Errors
    ///
    /// If the store could not be read in full. What could not be read stays as it was.
    pub fn sync(&self) -> Result<(), StoreError> {
        let listed = self.runtime.block_on(self.list())?;
        let mut entries = self.lock();
        let is_known = |path: &str, etag: &Option<String>| {
            etag.is_some() && entries.get(path).is_some_and(|entry| entry.etag == *etag)
        };
        let changed = listed.iter().filter(|(path, etag)| !is_known(path, etag));
        let missing = entries.keys().filter(|path| !listed.contains_key(*path));
        let paths: Vec<_> = changed.map(|(path, _)| path).chain(missing).cloned().collect();
        let errors = self.refresh(&mut entries, &paths, |path| listed.contains_key(path));
        // If every blob is refused, the credentials are at fault and not a blob.
        let has_read = entries.values().any(|entry| entry.good.is_some() || entry.etag.is_some());
        errors.into_iter().find(|error| !(error.is_about_blob() && has_read)).map_or(Ok(()), Err)
    }

    /// Writes an app's policy to the store.
    pub fn put(&self, org: &str, app: &str, policy: Vec<u8>) -> Result<(), StoreError> {
        self.runtime.block_on(self.store.write(&path_of(org, app), policy))
    }

    /// Reads one app's policy, and answers whether [`current`](Self::current) now has what the
    /// store has.
    pub fn sync_app(&self, org: &str, app: &str) -> bool {
        let paths = [path_of(org, app)];
        let mut entries = self.lock();
        self.refresh(&mut entries, &paths, |_| true);
        paths.iter().all(|path| entries.get(path).is_some_and(|entry| entry.problem.is_none()))
    }

    fn lock(&self) -> MutexGuard<'_, Entries> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn list(&self) -> Result<BTreeMap<String, Option<String>>, StoreError> {
        let mut listed = BTreeMap::new();
        let note = |path: &str, etag| {
            if app_of(path).is_some() {
                // The client lists `x` and the folder marker `x/` under one name.
                listed.entry(path.to_owned()).and_modify(|etag| *etag = None).or_insert(etag);
            }
        };
        self.store.list(note).await?;
        // To the S3 client any XML is an empty listing, a proxy's error page too.
        if listed.is_empty() && self.read(PROBE, false).await?.is_some() {
            return Err(StoreError::Garbled);
        }
        Ok(listed)
    }

    async fn read(&self, path: &str, is_listed: bool) -> Result<Option<Blob>, StoreError> {
        match self.store.read(path, None).await {
            Err(error) if !is_listed && error.may_hide_absence() => Ok(None),
            read => read,
        }
    }

    /// Reads the blobs at `paths`, publishes the outcome, and returns the reads that failed.
    fn refresh(
        &self,
        entries: &mut Entries,
        paths: &[String],
        is_listed: impl Fn(&str) -> bool,
    ) -> Vec<StoreError> {
        let (mut errors, mut has_new_policies, mut has_new_problems) = (Vec::new(), false, false);
        for paths in paths.chunks(READS) {
            let reads = join_all(paths.iter().map(|path| self.read(path, is_listed(path))));
            let reads = self.runtime.block_on(reads);
            let is_down = reads.iter().all(|read| matches!(read, Err(StoreError::Unreachable(_))));
            for (path, read) in paths.iter().zip(reads) {
                errors.extend(read.as_ref().err().cloned());
                let old = entries.remove(path).unwrap_or_default();
                let new = read.transpose().map(|read| old.after(path, read));
                let (good, problem) =
                    new.as_ref().map_or((&None, &None), |it| (&it.good, &it.problem));
                has_new_problems |= *problem != old.problem;
                has_new_policies |= match (good, &old.good) {
                    (Some(new), Some(old)) => !Arc::ptr_eq(new, old),
                    (None, None) => *problem != old.problem,
                    _ => true,
                };
                entries.extend(new.map(|new| (path.clone(), new)));
            }
            if is_down {
                break;
            }
        }
        if has_new_policies || has_new_problems {
            let generation = self.current.load().generation + u64::from(has_new_policies);
            self.current.store(Arc::new(StoredApps::of(entries, generation)));
        }
        errors
    }
}

impl Entry {
    fn after(&self, path: &str, read: Result<Blob, StoreError>) -> Self {
        let whole = |cause| LoadError { path: path.to_owned(), line: None, column: None, cause };
        let (etag, loaded) = match read {
            Ok(Blob { etag, bytes: Some(bytes) }) => (etag, self.load(path, &bytes)),
            Ok(Blob { etag, bytes: None }) => (etag, Err(whole(StoreError::TooLarge.to_string()))),
            Err(error) => (None, Err(whole(format!("cannot be read: {error}")))),
        };
        match loaded {
            Ok(policy) => Self { etag, good: Some(policy), problem: None },
            Err(problem) => Self { etag, good: self.good.clone(), problem: Some(problem.into()) },
        }
    }

    fn load(&self, path: &str, bytes: &[u8]) -> Result<Arc<StoredPolicy>, LoadError> {
        match &self.good {
            Some(good) if good.is_made_of(bytes) => Ok(Arc::clone(good)),
            _ => StoredPolicy::load(path, bytes, app_of(path)).map(Arc::new),
        }
    }
}

impl StoredApps {
    fn of(entries: &Entries, generation: u64) -> Self {
        let in_force = entries.iter().filter_map(|(path, entry)| {
            let file = entry.good.clone().map(Ok).or_else(|| entry.problem.clone().map(Err))?;
            Some((app_of(path)?, file))
        });
        let mut policies = Policies::default();
        in_force.for_each(|((org, app), file)| policies.insert_app(org, app, file));
        Self {
            policies,
            count: entries.values().filter(|entry| entry.good.is_some()).count(),
            problems: entries.values().filter_map(|it| it.problem.as_deref().cloned()).collect(),
            generation,
        }
    }
}

fn path_of(org: &str, app: &str) -> String {
    format!("{org}/{app}/policy.xml")
}

fn app_of(path: &str) -> Option<(&str, &str)> {
    path.strip_suffix("/policy.xml")?.split_once('/').filter(|(_, app)| !app.contains('/'))
}
