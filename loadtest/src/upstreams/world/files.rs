//! The files of a data directory that the services answer from.

use std::collections::BTreeMap;
use std::fs;
use std::hash::Hash;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use bytes::Bytes;
use hashbrown::HashMap;
use pdp_context::LoadError;
use pdp_context::directory::rows::{Row, RowReader, TABLE_NAMES};
use xxhash_rust::xxh3::Xxh3;

pub(crate) const RESOURCE_POLICIES: &str = "policies/resources";

/// The content of each table, by its path.
pub(super) struct TableFiles {
    files: BTreeMap<String, Vec<u8>>,
    digest: u128,
}

/// A row repeats this field's value, which must be unique.
#[derive(Debug, thiserror::Error)]
#[error("an earlier row has the same `{0}`")]
pub(super) struct Repeated(&'static str);

impl TableFiles {
    pub(super) fn read(root: &Path) -> Result<Self, LoadError> {
        let mut files = BTreeMap::new();
        for name in names(root, "pip")? {
            let Some(table) = name.strip_suffix(".jsonl") else { continue };
            let path = format!("pip/{name}");
            if !TABLE_NAMES.contains(&table) {
                let cause = format!("not a table; they are {}", TABLE_NAMES.join(", "));
                return Err(LoadError { path, line: None, column: None, cause });
            }
            let content = fs::read(root.join(&path)).map_err(|error| unreadable(&path, &error))?;
            files.insert(path, content);
        }
        let mut hasher = Xxh3::new();
        files.hash(&mut hasher);
        Ok(Self { files, digest: hasher.digest128() })
    }

    pub(super) fn digest(&self) -> u128 {
        self.digest
    }

    /// Hands each row of one table to `take`, and lets go of the table's text.
    pub(super) fn each<R: Row>(
        &mut self,
        mut take: impl FnMut(R) -> Result<(), Repeated>,
    ) -> Result<(), LoadError> {
        let content = self.files.remove(R::PATH).unwrap_or_default();
        let mut rows = RowReader::new(content.as_slice());
        while let Some(row) = rows.next() {
            take(row?).map_err(|repeated| rows.error(repeated))?;
        }
        Ok(())
    }
}

pub(super) fn unique<K: Hash + Eq, V>(
    map: &mut HashMap<K, V>,
    field: &'static str,
    key: K,
    value: V,
) -> Result<(), Repeated> {
    map.insert(key, value).map_or(Ok(()), |_| Err(Repeated(field)))
}

pub(super) fn resolve(root: &Path) -> Result<PathBuf, LoadError> {
    (fs::read_dir(root).and_then(|_| root.canonicalize()))
        .map_err(|error| unreadable(&root.to_string_lossy(), &error))
}

pub(super) fn resource_policies(root: &Path) -> Result<HashMap<Box<str>, Bytes>, LoadError> {
    let mut policies = HashMap::new();
    for id in names(root, RESOURCE_POLICIES)? {
        let path = format!("{RESOURCE_POLICIES}/{id}/policy.xml");
        match fs::read(root.join(&path)) {
            Ok(policy) => _ = policies.insert(id.into(), policy.into()),
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {}
            Err(error) => return Err(unreadable(&path, &error)),
        }
    }
    Ok(policies)
}

/// What `folder` holds, but for hidden entries. It need not exist.
fn names(root: &Path, folder: &str) -> Result<Vec<String>, LoadError> {
    let listed = fs::read_dir(root.join(folder)).and_then(Iterator::collect::<io::Result<Vec<_>>>);
    match listed {
        Ok(entries) => Ok((entries.iter().filter_map(|it| it.file_name().into_string().ok()))
            .filter(|name| !name.starts_with('.') && !name.starts_with("~$"))
            .collect()),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(Vec::new()),
        Err(error) => Err(unreadable(folder, &error)),
    }
}

fn unreadable(path: &str, error: &io::Error) -> LoadError {
    let cause = format!("cannot be read: {error}");
    LoadError { path: path.to_owned(), line: None, column: None, cause }
}
