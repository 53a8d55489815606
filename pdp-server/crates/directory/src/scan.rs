//! Walks one version of the data directory, however its symbolic links are swapped meanwhile.

use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::layout::{self, Kind, MANIFEST, POLICIES, TABLES};
use crate::stamp::Stamp;

/// The link that Kubernetes points at the current version of a mounted volume.
pub(crate) const VERSION_LINK: &str = "..data";

const MAX_DEPTH: usize = 64;

/// What a walk meets. A location is where the thing is on disk.
pub(crate) enum Found<'a> {
    File {
        location: &'a Path,
        stamp: Stamp,
    },
    /// Reported before it is listed.
    Folder {
        location: &'a Path,
    },
    /// Reported before what it leads to.
    Link {
        location: &'a Path,
    },
    Unreadable(io::Error),
}

/// Gets the relative path of each find, and answers whether to enter a folder.
pub(crate) trait Visitor: FnMut(&str, Found<'_>) -> bool {}

impl<F: FnMut(&str, Found<'_>) -> bool> Visitor for F {}

enum Node {
    File(Stamp),
    Folder,
    Link,
}

impl Node {
    fn of(metadata: &Metadata) -> io::Result<Self> {
        match metadata.file_type() {
            kind if kind.is_file() => Ok(Self::File(Stamp::of(metadata))),
            kind if kind.is_dir() => Ok(Self::Folder),
            kind if kind.is_symlink() => Ok(Self::Link),
            // Opening a pipe would block.
            _ => Err(io::Error::other("not a regular file")),
        }
    }
}

struct Entry {
    name: String,
    location: PathBuf,
    node: io::Result<Node>,
}

/// The folders that a scan reached by a name that can be pointed elsewhere.
#[derive(Debug, Default)]
pub(crate) struct Pins(Vec<(PathBuf, (PathBuf, u64))>);

impl Pins {
    fn pin(&mut self, name: &Path) -> io::Result<PathBuf> {
        let (location, inode) = identify(name)?;
        self.0.push((name.into(), (location.clone(), inode)));
        Ok(location)
    }

    /// Whether the version scanned is still the current one. If not, it may have been deleted
    /// under the scan.
    pub(crate) fn hold(&self) -> bool {
        self.0.iter().all(|(name, pinned)| identify(name).is_ok_and(|now| now == *pinned))
    }
}

fn identify(name: &Path) -> io::Result<(PathBuf, u64)> {
    let location = fs::canonicalize(name)?;
    let inode = Stamp::of(&fs::metadata(&location)?).inode();
    Ok((location, inode))
}

/// Visits the manifest and `pip/`, and then `policies/`, the delegations last. Fails only if `root`
/// cannot be listed.
pub(crate) fn scan(root: &Path, visit: impl Visitor) -> io::Result<Pins> {
    let mut pins = Pins::default();
    let root = pins.pin(root)?;
    let mut walk = Walk { pins, ancestors: vec![root.clone()], visit };
    let mut entries = walk.list(&root)?;
    entries.retain(|entry| [MANIFEST, TABLES, POLICIES].contains(&entry.name.as_str()));
    entries.sort_by_key(|entry| entry.name == POLICIES);
    for Entry { name, location, node } in entries {
        walk.entry(&name, location, node);
    }
    Ok(walk.pins)
}

struct Walk<V> {
    pins: Pins,
    ancestors: Vec<PathBuf>,
    visit: V,
}

impl<V: Visitor> Walk<V> {
    fn entry(&mut self, path: &str, location: PathBuf, node: io::Result<Node>) {
        let outcome = node.and_then(|node| match node {
            Node::Folder if path == MANIFEST => Err(ErrorKind::IsADirectory.into()),
            Node::File(_) if [TABLES, POLICIES].contains(&path) => {
                Err(ErrorKind::NotADirectory.into())
            }
            Node::File(stamp) => {
                (self.visit)(path, Found::File { location: &location, stamp });
                Ok(())
            }
            Node::Folder => self.folder(path, location),
            Node::Link => self.link(path, &location),
        });
        // What is gone since its folder was listed is simply not there.
        if let Some(error) = outcome.err().filter(|error| error.kind() != ErrorKind::NotFound) {
            (self.visit)(path, Found::Unreadable(error));
        }
    }

    fn link(&mut self, path: &str, link: &Path) -> io::Result<()> {
        (self.visit)(path, Found::Link { location: link });
        let broken = |error| io::Error::other(format!("a symbolic link leads nowhere: {error}"));
        let node = Node::of(&fs::metadata(link).map_err(broken)?)?;
        let location = match node {
            Node::Folder => self.pins.pin(link).map_err(broken)?,
            Node::File(_) | Node::Link => link.into(),
        };
        let is_loop = self.ancestors.iter().any(|ancestor| ancestor.starts_with(&location));
        if !is_loop {
            self.entry(path, location, Ok(node));
        } else if !path.contains('/') {
            return Err(io::Error::other("a symbolic link leads back to the data directory"));
        }
        Ok(())
    }

    fn folder(&mut self, path: &str, location: PathBuf) -> io::Result<()> {
        let is_wanted = (self.visit)(path, Found::Folder { location: &location });
        if !is_wanted || layout::below(path, TABLES).is_some() {
            return Ok(());
        }
        if self.ancestors.len() > MAX_DEPTH {
            return Err(io::Error::other(format!("more than {MAX_DEPTH} folders deep")));
        }
        let mut entries = self.list(&location)?;
        if path == POLICIES {
            let last = layout::below(Kind::Delegation.folder(), POLICIES);
            entries.sort_by_key(|entry| Some(entry.name.as_str()) == last);
        }
        self.ancestors.push(location);
        for Entry { name, location, node } in entries {
            self.entry(&format!("{path}/{name}"), location, node);
        }
        self.ancestors.pop();
        Ok(())
    }

    /// The entries of a folder. Those of a Kubernetes volume come from its current version, since
    /// the links beside `..data` are updated only after a swap.
    fn list(&mut self, folder: &Path) -> io::Result<Vec<Entry>> {
        let (mut entries, is_volume) = read_folder(folder)?;
        if is_volume {
            let version = self.pins.pin(&folder.join(VERSION_LINK));
            let (current, _) = version
                .and_then(|version| read_folder(&version))
                .map_err(|error| io::Error::other(format!("{VERSION_LINK}: {error}")))?;
            let is_versioned = |entry: &Entry| {
                fs::read_link(&entry.location).is_ok_and(|to| to.starts_with(VERSION_LINK))
            };
            // What remains is mounted on top of the volume.
            entries.retain(|entry| !is_versioned(entry));
            let on_top: Vec<_> = entries.iter().map(|entry| entry.name.clone()).collect();
            entries.extend(current.into_iter().filter(|entry| !on_top.contains(&entry.name)));
        }
        Ok(entries)
    }
}

/// The entries that are not hidden, and whether the folder has a [`VERSION_LINK`].
fn read_folder(folder: &Path) -> io::Result<(Vec<Entry>, bool)> {
    let (mut entries, mut is_volume) = (Vec::new(), false);
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        is_volume |= name == VERSION_LINK;
        if layout::is_hidden(&name) {
            continue;
        }
        let node = match entry.file_type() {
            Ok(kind) if kind.is_dir() => Ok(Node::Folder),
            _ => entry.metadata().and_then(|metadata| Node::of(&metadata)),
        };
        entries.push(Entry { name, location: entry.path(), node });
    }
    Ok((entries, is_volume))
}
