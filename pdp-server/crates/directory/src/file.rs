//! Loads one file, and remembers its last good version.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read, Seek};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use pdp_flow::{LoadError, StoredPolicy};
use pdp_tables::TABLE_NAMES;
use pdp_tables::{RetainedRestrictions, Table, Tables};
use pdp_xacml::{MAX_POLICY_BYTES, RefusedPolicy};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_128};

use crate::digest::{Digest, Digesting};
use crate::heading;
use crate::layout::{self, Kind, TABLES};
use crate::stamp::{Identity, Stamp};
use crate::trust::Trust;

/// How long a table must stay unchanged, or a file stay away, before that is believed.
pub(crate) const SETTLE: Duration = Duration::from_millis(100);

/// How long a table may be passed over for being written before that counts as a problem.
const USUAL_WRITE: Duration = Duration::from_secs(5);

const BUFFER_BYTES: usize = 1 << 16;

/// Every file that is known, by relative path. A folder that cannot be read has an entry too.
pub(crate) type Files = BTreeMap<Box<str>, Tracked>;

/// The entries whose path starts with `prefix`.
pub(crate) fn starting_with<'a>(
    files: &'a Files,
    prefix: &str,
) -> impl Iterator<Item = (&'a str, &'a Tracked)> {
    files
        .range::<str, _>((Bound::Included(prefix), Bound::Unbounded))
        .take_while(move |(path, _)| path.starts_with(prefix))
        .map(|(path, file)| (&**path, file))
}

#[derive(Debug, Clone)]
pub(crate) enum Content {
    Table(Table),
    Policy(Arc<StoredPolicy>),
}

/// A version that loaded. By its digest it is reused when only the stamp has changed, as the stamp
/// of every file does in a swap.
#[derive(Debug, Clone)]
pub(crate) struct Good {
    digest: u128,
    pub(crate) content: Content,
    /// The restrictions of the table's earlier versions. They stay, since this one may be half written.
    pub(crate) retained: Option<Arc<RetainedRestrictions>>,
}

impl Good {
    /// Does nothing for a policy.
    pub(crate) fn install(&self, tables: &mut Tables) {
        if let Content::Table(table) = &self.content {
            table.install(tables);
            self.retained.iter().for_each(|retained| tables.retain(retained));
        }
    }

    fn keep_restrictions_of(&mut self, earlier: &Self) {
        let (mut old, mut new) = (Tables::default(), Tables::default());
        earlier.install(&mut old);
        self.install(&mut new);
        self.retained = Some(RetainedRestrictions::between(&old, &new))
            .filter(|retained| retained.count() > 0)
            .map(Arc::new);
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Tracked {
    /// The version last read; `None` if the next scan must read the file again.
    pub(crate) stamp: Option<Stamp>,
    pub(crate) good: Option<Good>,
    /// Why the present version is not the good one.
    pub(crate) problem: Option<Arc<LoadError>>,
    /// What a library file that does not load says that it holds.
    pub(crate) heading: Option<Arc<RefusedPolicy>>,
    /// The digest of the version last read, if the directory is sealed.
    pub(crate) sealed_as: Option<Digest>,
    /// Since when a table has been found being written.
    busy_since: Option<Instant>,
    /// The file that a table was last read from.
    identity: Option<Arc<Identity>>,
}

impl Tracked {
    /// Whether both versions give requests the same answers.
    pub(crate) fn acts_like(&self, other: &Self) -> bool {
        match (&self.good, &other.good) {
            _ if self.heading != other.heading => false,
            (Some(ours), Some(theirs)) => {
                ours.digest == theirs.digest && ours.retained == theirs.retained
            }
            (None, None) => self.problem == other.problem,
            _ => false,
        }
    }

    /// The last good version, if this is a policy.
    pub(crate) fn policy(&self) -> Option<&Arc<StoredPolicy>> {
        match &self.good.as_ref()?.content {
            Content::Policy(policy) => Some(policy),
            Content::Table(_) => None,
        }
    }

    pub(crate) fn retained(&self) -> Option<&RetainedRestrictions> {
        self.good.as_ref()?.retained.as_deref()
    }

    /// The policy that a library file should hold but does not. A last good version stands in for
    /// the file, unless the file now names another policy or another version.
    pub(crate) fn refused_policy(&self) -> Option<RefusedPolicy> {
        match (self.policy(), self.heading.as_deref()) {
            (None, heading) => Some(heading.cloned().unwrap_or_default()),
            (Some(good), heading) => heading.filter(|it| !it.names(good.policy())).cloned(),
        }
    }

    pub(crate) fn restamped(&self, stamp: Option<Stamp>) -> Self {
        Self { stamp, ..self.clone() }
    }

    fn refused(&self, problem: LoadError) -> Self {
        // Beside a last good version, the heading is all that tells of a newer one.
        let heading = self.heading.clone().filter(|_| self.good.is_some());
        Self { stamp: None, problem: Some(Arc::new(problem)), heading, ..self.clone() }
    }

    pub(crate) fn unreadable(&self, path: &str, cause: impl Display) -> Self {
        self.refused(unreadable(path, cause))
    }

    /// The state of a table that is passed over because it is being written.
    pub(crate) fn busy(&self, path: &str) -> Self {
        let since = self.busy_since.unwrap_or_else(Instant::now);
        let is_usual = since.elapsed() < USUAL_WRITE;
        let state = if is_usual { self.clone() } else { self.unreadable(path, being_written()) };
        Self { stamp: None, busy_since: Some(since), ..state }
    }

    pub(crate) fn misnamed(path: &str) -> Self {
        Self::default().refused(misnamed(path))
    }

    /// Loads `input` in one reading, with no earlier version to fall back on. The digest is that of
    /// the very bytes that were parsed.
    pub(crate) fn digested(path: &str, input: impl Read) -> io::Result<(Digest, Self)> {
        let (new, mut input) = (Self::default(), Digesting::new(input));
        let (loaded, digest) = if layout::is_within(path, TABLES) {
            let table = read_table(path, BufReader::with_capacity(BUFFER_BYTES, &mut input));
            let digest = input.finish()?;
            (new.with_version(digest.short(), || table), digest)
        } else {
            (new.load_policy(path, &mut input)?, input.finish()?)
        };
        Ok((digest, Self { sealed_as: Some(digest), ..loaded }))
    }

    pub(crate) fn from_bytes(path: &str, bytes: &[u8]) -> Self {
        let new = Self::default();
        new.load(path, Cursor::new(bytes)).unwrap_or_else(|error| new.unreadable(path, error))
    }

    /// As [`Self::reread`]. Half a policy is not XML, but half a table may well be a table.
    pub(crate) fn reread_table(
        &self,
        path: &str,
        opened: Opened,
        trust: &Trust,
    ) -> io::Result<Self> {
        let identity = Identity::of(opened.location.canonicalize()?, &opened.file.metadata()?);
        // The file's age is trusted only on the first attempt: a truncation can show in the size before it
        // shows in the times.
        let age = if self.good.is_some() { Duration::ZERO } else { opened.stamp.age() };
        std::thread::sleep(SETTLE.saturating_sub(age.max(opened.since.elapsed())));
        trust.admit(&identity)?;
        // Parsing a large table in vain would keep the other files waiting.
        opened.require_unwritten()?;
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
    pub(crate) fn reread(&self, path: &str, opened: Opened) -> io::Result<Self> {
        let stamp = Some(opened.stamp).filter(Stamp::is_conclusive);
        let loaded = self.load(path, &opened.file)?;
        opened.require_unwritten()?;
        Ok(Self { stamp, busy_since: None, ..loaded })
    }

    fn load(&self, path: &str, input: impl Read + Seek) -> io::Result<Self> {
        if layout::is_within(path, TABLES) {
            let mut hasher = Xxh3Default::new();
            let mut input = BufReader::with_capacity(BUFFER_BYTES, input);
            io::copy(&mut input, &mut hasher)?;
            input.rewind()?;
            return Ok(self.with_version(hasher.digest128(), || read_table(path, input)));
        }
        self.load_policy(path, input)
    }

    fn load_policy(&self, path: &str, input: impl Read) -> io::Result<Self> {
        let mut bytes = Vec::with_capacity(BUFFER_BYTES);
        input.take(MAX_POLICY_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        let mut loaded = self.with_version(xxh3_128(&bytes), || {
            if bytes.len() > MAX_POLICY_BYTES {
                return Err(whole_file(path, format!("larger than {MAX_POLICY_BYTES} bytes")));
            }
            let policy = StoredPolicy::load(path, &bytes, layout::app(path))?;
            Ok(Content::Policy(Arc::new(policy)))
        });
        if loaded.problem.is_some() && Kind::of(path) == Some(Kind::Library) {
            loaded.heading = heading::read(&bytes).map(Arc::new).or(loaded.heading);
        }
        Ok(loaded)
    }

    fn with_version(
        &self,
        digest: u128,
        parse: impl FnOnce() -> Result<Content, LoadError>,
    ) -> Self {
        let same = self.good.as_ref().filter(|good| good.digest == digest);
        match same.map_or_else(parse, |good| Ok(good.content.clone())) {
            Ok(content) => {
                Self { good: Some(Good { digest, content, retained: None }), ..Self::default() }
            }
            Err(problem) => self.refused(problem),
        }
    }
}

/// A file as it was when opened. A rename over its name no longer affects it.
pub(crate) struct Opened {
    location: PathBuf,
    file: File,
    stamp: Stamp,
    since: Instant,
}

impl Opened {
    pub(crate) fn at(location: &Path) -> io::Result<Self> {
        let file = File::open(location)?;
        let stamp = Stamp::of(&file.metadata()?);
        Ok(Self { location: location.into(), file, stamp, since: Instant::now() })
    }

    fn require_unwritten(&self) -> io::Result<()> {
        let was_written = Stamp::of(&self.file.metadata()?).was_written_since(&self.stamp);
        if was_written { Err(being_written()) } else { Ok(()) }
    }
}

fn being_written() -> io::Error {
    io::Error::new(ErrorKind::ResourceBusy, "it is being written")
}

fn read_table(path: &str, input: impl BufRead) -> Result<Content, LoadError> {
    let table = Table::read(path, input);
    table.unwrap_or_else(|| Err(whole_file(path, "not a table"))).map(Content::Table)
}

pub(crate) fn unreadable(path: &str, cause: impl Display) -> LoadError {
    whole_file(path, format!("cannot be read: {cause}"))
}

pub(crate) fn misnamed(path: &str) -> LoadError {
    let names = TABLE_NAMES.join(".jsonl, ");
    whole_file(path, format!("no table has this name; the tables are {names}.jsonl"))
}

pub(crate) fn whole_file(path: &str, cause: impl Into<String>) -> LoadError {
    LoadError { path: path.into(), line: None, column: None, cause: cause.into() }
}
