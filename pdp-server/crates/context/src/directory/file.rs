//! Loads one file, and remembers its last good version.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use pdp_xacml::MAX_POLICY_BYTES;
use xxhash_rust::xxh3::{Xxh3Default, xxh3_128};

use super::layout::{self, TABLES};
use super::rows::TABLE_NAMES;
use super::stamp::{Identity, Stamp};
use super::tables::{Kept, Table, Tables};
use super::trust::Trust;
use crate::{LoadError, StoredPolicy};

/// How long a table must stay unchanged, or a file stay away, before that is believed.
pub(super) const SETTLE: Duration = Duration::from_millis(100);

const BUFFER_BYTES: usize = 1 << 16;

/// Every file that is known, by relative path. A folder that cannot be read has an entry too.
pub(super) type Files = BTreeMap<Box<str>, Tracked>;

/// The entries whose path starts with `prefix`.
pub(super) fn starting_with<'a>(
    files: &'a Files,
    prefix: &str,
) -> impl Iterator<Item = (&'a str, &'a Tracked)> {
    files
        .range::<str, _>((Bound::Included(prefix), Bound::Unbounded))
        .take_while(move |(path, _)| path.starts_with(prefix))
        .map(|(path, file)| (&**path, file))
}

#[derive(Debug, Clone)]
pub(super) enum Content {
    Table(Table),
    Policy(Arc<StoredPolicy>),
}

/// A version that loaded. By its digest it is reused when only the stamp has changed, as the stamp
/// of every file does in a swap.
#[derive(Debug, Clone)]
pub(super) struct Good {
    digest: u128,
    pub(super) content: Content,
    /// What holds of a table's earlier versions, since this one may be half written.
    pub(super) kept: Option<Arc<Kept>>,
}

impl Good {
    /// Does nothing for a policy.
    pub(super) fn install(&self, tables: &mut Tables) {
        if let Content::Table(table) = &self.content {
            table.install(tables);
            self.kept.iter().for_each(|kept| tables.keep(kept));
        }
    }

    fn keep_restrictions_of(&mut self, earlier: &Self) {
        let (mut old, mut new) = (Tables::default(), Tables::default());
        earlier.install(&mut old);
        self.install(&mut new);
        self.kept = Some(Kept::between(&old, &new)).filter(|kept| kept.len() > 0).map(Arc::new);
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Tracked {
    /// The version last read; `None` if the next scan must read the file again.
    pub(super) stamp: Option<Stamp>,
    pub(super) good: Option<Good>,
    /// Why the present version is not the good one.
    pub(super) problem: Option<Arc<LoadError>>,
    /// The file that a table was last read from.
    identity: Option<Arc<Identity>>,
}

impl Tracked {
    /// Whether requests get the same from both.
    pub(super) fn acts_like(&self, other: &Self) -> bool {
        match (&self.good, &other.good) {
            (Some(ours), Some(theirs)) => ours.digest == theirs.digest && ours.kept == theirs.kept,
            (None, None) => self.problem == other.problem,
            _ => false,
        }
    }

    /// The last good version, if this is a policy.
    pub(super) fn policy(&self) -> Option<&Arc<StoredPolicy>> {
        match &self.good.as_ref()?.content {
            Content::Policy(policy) => Some(policy),
            Content::Table(_) => None,
        }
    }

    pub(super) fn kept(&self) -> Option<&Kept> {
        self.good.as_ref()?.kept.as_deref()
    }

    fn refused(&self, problem: LoadError) -> Self {
        Self { stamp: None, problem: Some(Arc::new(problem)), ..self.clone() }
    }

    pub(super) fn unreadable(&self, path: &str, cause: impl Display) -> Self {
        self.refused(whole_file(path, format!("cannot be read: {cause}")))
    }

    pub(super) fn misnamed(path: &str) -> Self {
        let names = TABLE_NAMES.join(".jsonl, ");
        let cause = format!("no table has this name; the tables are {names}.jsonl");
        Self::default().refused(whole_file(path, cause))
    }

    pub(super) fn from_bytes(path: &str, bytes: &[u8]) -> Self {
        let new = Self::default();
        new.load(path, Cursor::new(bytes)).unwrap_or_else(|error| new.unreadable(path, error))
    }

    /// As [`Self::reread`]. Half a policy is not XML, but half a table may well be a table.
    pub(super) fn reread_table(
        &self,
        path: &str,
        opened: Opened,
        trust: &Trust,
    ) -> io::Result<Self> {
        let identity = Identity::of(opened.location.canonicalize()?, &opened.file.metadata()?);
        // Its age is trusted only the first time: a truncation can show in the size before it
        // shows in the times.
        let age = if self.good.is_some() { Duration::ZERO } else { opened.stamp.age() };
        std::thread::sleep(SETTLE.saturating_sub(age.max(opened.since.elapsed())));
        trust.admit(&identity)?;
        let may_be_half = self.identity.as_ref().is_some_and(|it| trust.may_be_half(&identity, it));
        let mut loaded = self.reread(path, opened)?;
        if let (Some(good), Some(earlier), None) = (&mut loaded.good, &self.good, &loaded.problem)
            && may_be_half
        {
            good.keep_restrictions_of(earlier);
        }
        Ok(Self { identity: Some(Arc::new(identity)), ..loaded })
    }

    /// The state after reading `opened`. An error says nothing of the file's content.
    pub(super) fn reread(&self, path: &str, opened: Opened) -> io::Result<Self> {
        let Opened { file, stamp, .. } = opened;
        let is_conclusive = stamp.is_conclusive();
        let loaded = self.load(path, &file)?;
        if Stamp::of(&file.metadata()?).was_written_since(&stamp) {
            return Err(io::Error::other("it is being written"));
        }
        Ok(Self { stamp: is_conclusive.then_some(stamp), ..loaded })
    }

    fn load(&self, path: &str, mut input: impl Read + Seek) -> io::Result<Self> {
        if layout::is_within(path, TABLES) {
            let mut hasher = Xxh3Default::new();
            let mut input = BufReader::with_capacity(BUFFER_BYTES, input);
            io::copy(&mut input, &mut hasher)?;
            input.rewind()?;
            return Ok(self.with_version(hasher.digest128(), || {
                let table = Table::read(path, input);
                table.unwrap_or_else(|| Err(whole_file(path, "not a table"))).map(Content::Table)
            }));
        }
        let mut bytes = Vec::with_capacity(BUFFER_BYTES);
        input.by_ref().take(MAX_POLICY_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(self.with_version(xxh3_128(&bytes), || {
            if bytes.len() > MAX_POLICY_BYTES {
                return Err(whole_file(path, format!("larger than {MAX_POLICY_BYTES} bytes")));
            }
            let policy = StoredPolicy::load(path, &bytes, layout::app(path))?;
            Ok(Content::Policy(Arc::new(policy)))
        }))
    }

    fn with_version(
        &self,
        digest: u128,
        parse: impl FnOnce() -> Result<Content, LoadError>,
    ) -> Self {
        let same = self.good.as_ref().filter(|good| good.digest == digest);
        match same.map_or_else(parse, |good| Ok(good.content.clone())) {
            Ok(content) => {
                Self { good: Some(Good { digest, content, kept: None }), ..Self::default() }
            }
            Err(problem) => self.refused(problem),
        }
    }
}

/// A file as it was when opened. A rename over its name no longer affects it.
pub(super) struct Opened {
    location: PathBuf,
    file: File,
    stamp: Stamp,
    since: Instant,
}

impl Opened {
    pub(super) fn at(location: &Path) -> io::Result<Self> {
        let file = File::open(location)?;
        let stamp = Stamp::of(&file.metadata()?);
        Ok(Self { location: location.into(), file, stamp, since: Instant::now() })
    }
}

pub(super) fn whole_file(path: &str, cause: impl Into<String>) -> LoadError {
    LoadError { path: path.into(), line: None, column: None, cause: cause.into() }
}
