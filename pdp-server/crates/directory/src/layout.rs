//! What a path in the data directory means. Paths are relative to it, and separated by `/`.

use pdp_flow::folder;
pub(crate) use pdp_flow::folder::is_within;
use pdp_tables::TABLE_NAMES;

pub(crate) const TABLES: &str = "pip";
pub(crate) const POLICIES: &str = "policies";
pub(crate) const MANIFEST: &str = "manifest.json";

/// What editors, patch tools and downloads add to the name of a file that is not the real one.
const TEMPORARY: &[&str] = &["bak", "new", "old", "orig", "part", "rej", "swp", "temp", "tmp"];

/// One of the folders of `policies/`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    App,
    Resource,
    Delegation,
    Library,
    Root,
}

impl Kind {
    pub(crate) fn folder(self) -> &'static str {
        match self {
            Self::App => folder::APPS,
            Self::Resource => folder::RESOURCES,
            Self::Delegation => folder::DELEGATIONS,
            Self::Library => folder::LIBRARY,
            Self::Root => folder::ROOT,
        }
    }

    /// The kind whose folder is, or holds, `path`.
    pub(crate) fn of(path: &str) -> Option<Self> {
        [Self::Delegation, Self::App, Self::Resource, Self::Library, Self::Root]
            .into_iter()
            .find(|kind| is_within(path, kind.folder()))
    }
}

/// What a file is to the loader.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Table,
    /// A file in `pip/` that was probably meant as a table.
    Misnamed,
    Policy,
    /// An XML file in `policies/`, where no request would look for it.
    Stray,
    Manifest,
    Ignored,
}

impl Place {
    pub(crate) fn of(path: &str) -> Self {
        if path.split('/').any(is_hidden) {
            return Self::Ignored;
        }
        if path == MANIFEST {
            return Self::Manifest;
        }
        if let Some(name) = below(path, TABLES) {
            return Self::in_tables(name);
        }
        let is_xml = path.rsplit_once('.').is_some_and(|(_, end)| end.eq_ignore_ascii_case("xml"));
        match Kind::of(path) {
            _ if !is_xml || !is_within(path, POLICIES) => Self::Ignored,
            Some(Kind::App) if app(path).is_some() => Self::Policy,
            Some(Kind::Resource) if resource(path).is_some() => Self::Policy,
            Some(Kind::Delegation | Kind::Library | Kind::Root) => Self::Policy,
            Some(Kind::App | Kind::Resource) | None => Self::Stray,
        }
    }

    fn in_tables(name: &str) -> Self {
        if name.strip_suffix(".jsonl").is_some_and(|stem| TABLE_NAMES.contains(&stem)) {
            return Self::Table;
        }
        let name = name.trim().to_ascii_lowercase();
        let (stem, ending) = name.split_once('.').unwrap_or((&name, ""));
        let last = ending.rsplit('.').next().unwrap_or(ending);
        let is_misnamed = match last {
            _ if name.contains('/') => false,
            "jsonl" => true,
            "md" => false,
            _ if TEMPORARY.contains(&last) => false,
            // `roles.jsonl.4711` is on its way to being renamed, and `roles.schema.json` is about
            // the table. Notepad's `roles.jsonl.txt` is meant as the table.
            _ if ending.contains('.') && ending != "jsonl.txt" => false,
            _ => TABLE_NAMES.iter().any(|table| letters(table).eq(letters(stem))),
        };
        if is_misnamed { Self::Misnamed } else { Self::Ignored }
    }
}

/// A name without what people vary: separators and the plural.
fn letters(name: &str) -> impl Iterator<Item = char> {
    name.trim_end_matches('s').chars().filter(char::is_ascii_alphabetic)
}

/// Whether a file or folder of this name is hidden, or an editor's own.
pub(crate) fn is_hidden(name: &str) -> bool {
    name.starts_with('.')
        || name.starts_with("~$")
        || name.ends_with('~')
        || (name.starts_with('#') && name.ends_with('#'))
}

/// Whether `name` ends like a backup or an unfinished file.
pub(crate) fn is_temporary(name: &str) -> bool {
    let ending = name.rsplit_once('.').map_or("", |(_, ending)| ending);
    TEMPORARY.iter().any(|known| known.eq_ignore_ascii_case(ending))
}

/// Whether the loss of `path` could turn a refusal into a Permit. The loss of any other file
/// fails closed.
pub(crate) fn may_restrict(path: &str) -> bool {
    is_essential(path) || Kind::of(path) == Some(Kind::Library)
}

/// Whether the directory is unusable if `path` has never loaded.
pub(crate) fn is_essential(path: &str) -> bool {
    is_within(path, TABLES) || path == POLICIES || Kind::of(path) == Some(Kind::Root)
}

pub(crate) fn below<'a>(path: &'a str, folder: &str) -> Option<&'a str> {
    path.strip_prefix(folder)?.strip_prefix('/')
}

/// The org and app of an app's policy.
pub(crate) fn app(path: &str) -> Option<(&str, &str)> {
    let folders = below(path, Kind::App.folder())?.strip_suffix("/policy.xml")?;
    folders.split_once('/').filter(|(_, app)| !app.contains('/'))
}

/// The resource id of a registry resource's policy.
pub(crate) fn resource(path: &str) -> Option<&str> {
    let id = below(path, Kind::Resource.folder())?.strip_suffix("/policy.xml")?;
    (!id.contains('/')).then_some(id)
}
