//! Finds the other commands.

use std::env;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

#[derive(Debug, thiserror::Error)]
#[error("there is no program {name} {place}")]
pub(super) struct NotFound {
    name: &'static str,
    place: String,
}

/// Looks in `folder` alone if there is one. Otherwise it looks beside this program, then on PATH.
pub(super) fn find(name: &'static str, folder: Option<&Path>) -> Result<PathBuf, NotFound> {
    let (folders, place) = match folder {
        Some(folder) => (vec![folder.to_owned()], format!("in {}", folder.display())),
        None => {
            let own = env::current_exe().ok().and_then(|it| Some(it.parent()?.to_owned()));
            let path = env::var_os("PATH");
            (
                own.into_iter().chain(path.iter().flat_map(env::split_paths)).collect(),
                "beside pdp-loadtest or on PATH; install it, or give --binaries".to_owned(),
            )
        }
    };
    let is_program = |path: &PathBuf| {
        path.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0)
    };
    folders.iter().map(|it| it.join(name)).find(is_program).ok_or(NotFound { name, place })
}
