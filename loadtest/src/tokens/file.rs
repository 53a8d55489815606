//! A file of tokens that is read again when it changes. Polling its metadata through the path sees
//! a rename, a rewrite and a swapped symbolic link alike, on any file system.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use arc_swap::ArcSwap;

use super::list::{TokenError, TokenList, tokens_in};
use super::renewal::Stop;

const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// A file with fewer tokens than before may still be growing, so it must stay unchanged this long.
const SHRINK_DELAY: Duration = Duration::from_secs(5);

/// Which lines of a file are used.
#[derive(Clone, Copy)]
pub(super) enum Lines {
    First,
    All,
}

pub(super) struct TokenFile {
    path: PathBuf,
    lines: Lines,
    /// The version that was read last.
    read: Option<Version>,
}

#[derive(Clone, Copy, PartialEq)]
struct Version {
    length: u64,
    modified: Option<SystemTime>,
    /// The inode and its change time, which differ even if a copy keeps the modification time.
    #[cfg(unix)]
    inode: (u64, i64, i64),
}

impl TokenFile {
    pub(super) fn open(path: &Path, lines: Lines) -> Result<(Self, TokenList), TokenError> {
        let file = Self { path: path.to_owned(), lines, read: version(path) };
        let tokens = file.text().and_then(|text| file.parse(&text));
        Ok((file, tokens.map_err(|cause| TokenError::File { path: path.to_owned(), cause })?))
    }

    pub(super) fn follow(mut self, current: &ArcSwap<TokenList>, stop: &Stop) {
        // A pipe can be read only once.
        if self.read.is_none() {
            return;
        }
        let (mut seen, mut has_warned) = (self.read, false);
        let mut pending: Option<(TokenList, Instant)> = None;
        while !stop.comes_within(POLL_INTERVAL) {
            let now = version(&self.path);
            // A file that has changed since the last poll may still have a writer.
            if std::mem::replace(&mut seen, now) != now {
                continue;
            }
            if now != self.read {
                let old = current.load_full();
                let reading = now.map_or(Err("it is gone".into()), |_| self.reread(&old));
                if version(&self.path) != now {
                    continue;
                }
                let is_shorter = |new: &TokenList| new.all().len() < old.all().len();
                let (doubt, delay) = match &reading {
                    Ok(new) if is_shorter(new) => (Some("it has fewer tokens"), SHRINK_DELAY),
                    Ok(_) => (None, Duration::ZERO),
                    Err(cause) => (Some(cause.as_str()), Duration::ZERO),
                };
                if let Some(doubt) = doubt
                    && !std::mem::replace(&mut has_warned, true)
                {
                    let path = self.path.display();
                    tracing::warn!("{path}: {doubt}; its last good content stays in use for now");
                }
                (self.read, pending) = (now, reading.ok().map(|new| (new, Instant::now() + delay)));
            }
            if let Some((new, _)) = pending.take_if(|(_, due)| *due <= Instant::now()) {
                current.store(Arc::new(new));
                has_warned = false;
            }
        }
    }

    fn reread(&self, old: &TokenList) -> Result<TokenList, String> {
        let text = self.text()?;
        let tokens = self.parse(&text)?;
        match (tokens.all().last(), old.all().last()) {
            (Some(new), Some(old)) if text.ends_with(new) && is_cut_jwt(new, old) => {
                Err("its last token is cut short".into())
            }
            _ => Ok(tokens),
        }
    }

    fn text(&self) -> Result<String, String> {
        let bytes = fs::read(&self.path).map_err(|error| error.to_string())?;
        pdp_xacml::decode(&bytes).map(Into::into).map_err(|error| error.to_string())
    }

    fn parse(&self, text: &str) -> Result<TokenList, String> {
        let mut lines = tokens_in(text);
        let first = lines.next().transpose();
        let first = first.map_err(|line| format!("{} (line {line})", TokenError::NotOneWord))?;
        let mut tokens = Vec::from_iter(first);
        if let Lines::All = self.lines {
            // People keep notes below a single token, so these lines are no error.
            let mut skipped = None;
            tokens.extend(lines.filter_map(|it| it.map_err(|n| *skipped.get_or_insert(n)).ok()));
            if let Some(line) = skipped {
                let path = self.path.display();
                tracing::warn!("{path}:{line}: lines that are not one word are skipped");
            }
        }
        TokenList::new(tokens).ok_or_else(|| "it is empty".into())
    }
}

/// Gives `None` unless the path leads to a regular file.
fn version(path: &Path) -> Option<Version> {
    #[cfg(unix)]
    use std::os::unix::fs::MetadataExt;
    let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some(Version {
        length: metadata.len(),
        modified: metadata.modified().ok(),
        #[cfg(unix)]
        inode: (metadata.ino(), metadata.ctime(), metadata.ctime_nsec()),
    })
}

/// Whether `new` is only the start of a JWT like `old`. One key's signatures have one length.
fn is_cut_jwt(new: &str, old: &str) -> bool {
    let [new_parts, old_parts] = [new, old].map(|token| token.split('.').collect::<Vec<_>>());
    match (new_parts.as_slice(), old_parts.as_slice()) {
        ([header, _, signature], [old_header, _, old_signature]) => {
            header == old_header && signature.len() < old_signature.len()
        }
        ([_] | [_, _], [_, _, _]) => new.starts_with("eyJ") || old.starts_with(new),
        _ => false,
    }
}
