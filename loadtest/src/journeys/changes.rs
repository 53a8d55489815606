//! Changes to the world: rows added to the simulator, and taken out again.
//!
//! A journey only adds rows of its own, so removing them restores the world. A row is noted before
//! it is sent, because a call that fails may still have arrived.

use std::collections::{HashMap, HashSet};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use reqwest::Method;
use serde_json::{Value, json};

use super::error::JourneyError;
use super::pdp::{Pdp, http_client, send};
use crate::world::for_journeys::{Item, Right, World};

/// One row in the simulator.
#[derive(Clone)]
pub(super) struct Row {
    /// The same for every version of the row.
    key: String,
    body: Value,
    /// What the PDP must forget when the row changes.
    cached_as: Option<Value>,
}

impl Row {
    /// The PDP caches no instance by default, and has no way to forget one.
    pub(super) fn of_form(world: &World, form: &Item) -> Option<Self> {
        let row = world.instance_row(form)?;
        let key = row.get("instanceId")?.to_string();
        Some(Self { key, body: json!({ "instance": row }), cached_as: None })
    }

    pub(super) fn of_right(right: &Right) -> Self {
        Self {
            key: format!("{} for {}", right.user_id, right.party_id),
            body: json!({ "role": right.row }),
            cached_as: Some(json!({ "userId": right.user_id })),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Edit {
    Put,
    Remove,
}

pub(super) struct Changes {
    http: reqwest::Client,
    url: String,
    invalidates: bool,
    added: Mutex<HashMap<String, Row>>,
    /// The rights that journeys have in hand. One that failed is never handed out again, since the
    /// PDP's view of it is unknown.
    reserved: Mutex<HashSet<String>>,
}

impl Changes {
    pub(super) async fn connect(
        simulator: &str,
        pdp: &Pdp,
        invalidates: bool,
        timeout: Duration,
    ) -> Result<Self, JourneyError> {
        let http = http_client(simulator, timeout).map_err(JourneyError::Simulator)?;
        let url = format!("{}/_sim/rows", simulator.trim_end_matches('/'));
        send(http.get(&url), None).await.map_err(JourneyError::Simulator)?;
        // No resource has this id, so the probe drops nothing.
        let probe = json!({ "resource": "pdp-loadtest-probe" });
        if invalidates && !pdp.invalidate(&probe).await.map_err(JourneyError::Invalidate)? {
            return Err(JourneyError::EmbeddedFacts);
        }
        Ok(Self { http, url, invalidates, added: Mutex::default(), reserved: Mutex::default() })
    }

    /// Whether the right was free. If so, it is now the caller's.
    pub(super) fn reserve(&self, right: &Right) -> bool {
        lock(&self.reserved).insert(Row::of_right(right).key)
    }

    pub(super) fn release(&self, right: &Right) {
        lock(&self.reserved).remove(&Row::of_right(right).key);
    }

    /// Whether the PDP is told when `row` changes.
    pub(super) fn invalidates(&self, row: &Row) -> bool {
        self.invalidates && row.cached_as.is_some()
    }

    /// Changes the simulator, and then tells the PDP, as Altinn's services would.
    pub(super) async fn apply(&self, pdp: &Pdp, edit: Edit, row: &Row) -> Result<(), String> {
        lock(&self.added).insert(row.key.clone(), row.clone());
        let method = if edit == Edit::Put { Method::PUT } else { Method::DELETE };
        let sent = send(self.http.request(method, &self.url), Some(&row.body)).await;
        sent.map_err(|cause| format!("the simulator: {cause}"))?;
        if let Some(what) = row.cached_as.as_ref().filter(|_| self.invalidates) {
            pdp.invalidate(what).await.map_err(|cause| format!("/admin/invalidate: {cause}"))?;
        }
        if edit == Edit::Remove {
            lock(&self.added).remove(&row.key);
        }
        Ok(())
    }

    /// Removes the rows of journeys that did not end. Gives how many there were.
    pub(super) async fn undo(&self, pdp: &Pdp) -> Result<usize, String> {
        /// With a server that hangs, each attempt takes a whole time-out.
        const MAX_FAILURES: usize = 3;
        let rows = Vec::from_iter(lock(&self.added).values().cloned());
        let mut causes = Vec::new();
        for row in &rows {
            causes.extend(self.apply(pdp, Edit::Remove, row).await.err());
            if causes.len() == MAX_FAILURES {
                break;
            }
        }
        causes.pop().map_or(Ok(rows.len()), |cause| {
            let left = lock(&self.added).len();
            Err(format!("{left} rows may be left in the simulator or the PDP's caches ({cause})"))
        })
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
