//! The world in force, and how it follows the data directory.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use arc_swap::{ArcSwap, Guard};
use pdp_context::LoadError;
use pdp_context::directory::{Extent, Watcher, watch};

use super::world::{RESOURCE_POLICIES, World};

pub(super) struct Source {
    root: PathBuf,
    world: ArcSwap<World>,
    /// Held through a reload, so that an older world never replaces a newer one.
    reloading: Mutex<()>,
}

impl Source {
    pub(super) fn open(root: PathBuf) -> Result<Self, LoadError> {
        let world = ArcSwap::from_pointee(World::load(&root, None)?);
        Ok(Self { root, world, reloading: Mutex::new(()) })
    }

    pub(super) fn world(&self) -> Guard<Arc<World>> {
        self.world.load()
    }

    pub(super) fn reload(&self) -> Result<(), LoadError> {
        let _turn = self.reloading.lock().unwrap_or_else(PoisonError::into_inner);
        let world = World::load(&self.root, Some(&self.world.load_full()))?;
        self.world.store(Arc::new(world));
        Ok(())
    }

    pub(super) fn follow(self: Arc<Self>) -> Watcher {
        watch(&self.root.clone(), move |extent| {
            let matters = match extent {
                Extent::Policies(paths) => paths.iter().any(|it| it.starts_with(RESOURCE_POLICIES)),
                Extent::Whole => true,
            };
            let Some(error) = matters.then(|| self.reload().err()).flatten() else { return false };
            tracing::warn!("the last good data stays in force: {error}");
            // Ask for a retry only if a file could not be read. A bad row would fail again.
            error.line.is_none()
        })
    }
}
