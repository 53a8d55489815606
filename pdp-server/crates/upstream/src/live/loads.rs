//! Fetching what a request lacks. Concurrent misses for one key share one call.

use std::sync::Arc;
use std::time::Instant;

use dashmap::DashMap;
use futures_util::{StreamExt, stream};
use hashbrown::HashMap;
use pdp_flow::pip::Lookup;
use tokio::sync::watch;
use tokio::time::timeout_at;

use super::entry::{Asked, Entry};
use super::{Live, Remote};
use crate::failure::{Failure, failure};
use crate::lookup::Fact;
use crate::lookup::{Key, Need};

/// The calls that one request has under way at a time, for each kind of fact.
const CONCURRENCY: usize = 32;
/// The parties in one of Register's list calls.
const LIST_LENGTH: usize = 200;
/// The longest chain of look-ups is far shorter, even if every entry expires on the way.
const MAX_ROUNDS: usize = 32;

/// What the probe of the delegation store asks for.
const NO_SUCH_POLICY: &str = "probe/delegationpolicy.xml";

const TOO_LATE: &str = "the look-ups of this request took too long";

/// The entry that was asked for, and then those that it implies.
type Loaded = Lookup<Arc<[Arc<Entry>]>>;

/// What one request has had fetched, and what it still lacks. It uses what it was given to the
/// end, failures too, so each look-up is made once however the caches change meanwhile.
#[derive(Debug, Default)]
pub struct Inquiry {
    fetched: HashMap<Key, Lookup<Fetched>>,
    missing: Vec<Need>,
    deadline: Option<tokio::time::Instant>,
    rounds: usize,
}

#[derive(Debug)]
enum Fetched {
    Shared(Arc<Entry>),
    Own(Fact),
}

impl Inquiry {
    /// Whether the last attempt lacked facts, so that its answer must be discarded.
    pub fn is_pending(&self) -> bool {
        !self.missing.is_empty()
    }

    pub(super) fn note(&mut self, needs: impl IntoIterator<Item = Need>) {
        // After the last round the attempt is the answer. What it lacked has made results Indeterminate.
        if self.rounds < MAX_ROUNDS {
            self.missing.extend(needs);
        }
    }

    #[inline]
    pub(super) fn known(&self, key: Key<&str>) -> Option<Lookup<&Fact>> {
        if self.fetched.is_empty() {
            return None;
        }
        Some(match self.fetched.get(&key)? {
            Ok(Fetched::Shared(entry)) => Ok(&entry.fact),
            Ok(Fetched::Own(fact)) => Ok(fact),
            Err(error) => Err(error.clone()),
        })
    }
}

/// The loads in flight. Only misses come here, so its shard locks never touch a hit.
pub(super) type Flights = DashMap<Key, Flight>;

pub(super) struct Flight {
    asked: Asked,
    outcome: watch::Receiver<Option<Loaded>>,
}

/// The duty to finish a load. Dropping it ends the load, so that no request waits for ever.
struct Ticket {
    live: Arc<Live>,
    need: Need,
    asked: Asked,
    outcome: watch::Sender<Option<Loaded>>,
}

impl Live {
    /// Fetches all that `inquiry` lacks. What is not there by its deadline has failed.
    pub async fn fetch(self: &Arc<Self>, inquiry: &mut Inquiry) {
        inquiry.rounds += 1;
        let deadline = *inquiry
            .deadline
            .get_or_insert_with(|| tokio::time::Instant::now() + self.lookup_deadline);
        let needs = std::mem::take(&mut inquiry.missing);
        // What every saved form lacks. No other request shares the call, so nothing waits in line.
        if let [Need { key: key @ Key::Instance(id), .. }] = &needs[..]
            && self.config.ttl(key.kind()).is_zero()
        {
            let (live, id) = (Arc::clone(self), *id);
            // In a task, so that the breaker learns of an outage even if every caller hangs up.
            let call = tokio::spawn(async move {
                timeout_at(deadline, live.upstream.as_ref()?.instance(id)).await.ok()
            });
            let fact = call.await.ok().flatten().unwrap_or_else(|| Err(failure(TOO_LATE)));
            inquiry.fetched.insert(key.clone(), fact.map(Fetched::Own));
        } else {
            Box::pin(self.fetch_all(needs, deadline, inquiry)).await;
        }
    }

    async fn fetch_all(
        self: &Arc<Self>,
        needs: Vec<Need>,
        deadline: tokio::time::Instant,
        inquiry: &mut Inquiry,
    ) {
        let late = failure(TOO_LATE);
        inquiry.fetched.extend(needs.iter().map(|need| (need.key.clone(), Err(late.clone()))));

        let mut by_kind: HashMap<_, Vec<_>> = HashMap::new();
        for need in needs {
            by_kind.entry(need.key.kind()).or_default().push(need);
        }
        let mut answers = stream::SelectAll::new();
        for needs in by_kind.into_values() {
            let calls: Vec<_> =
                calls(needs).into_iter().map(|call| Arc::clone(self).await_call(call)).collect();
            answers.push(stream::iter(calls).buffer_unordered(CONCURRENCY));
        }
        while let Ok(Some(answered)) = timeout_at(deadline, answers.next()).await {
            for (key, loaded) in answered {
                for implied in loaded.iter().flat_map(|entries| entries.iter().skip(1)) {
                    inquiry
                        .fetched
                        .entry(implied.key.clone())
                        .or_insert_with(|| Ok(Fetched::Shared(Arc::clone(implied))));
                }
                let first =
                    loaded.and_then(|entries| entries.first().cloned().ok_or_else(|| late.clone()));
                inquiry.fetched.insert(key, first.map(Fetched::Shared));
            }
        }
    }

    /// Reloads entries that are still good, with nobody waiting. If that fails, they just expire.
    pub(super) fn refresh(self: &Arc<Self>, keys: Vec<Key>) {
        let Ok(runtime) = tokio::runtime::Handle::try_current() else { return };
        let live = Arc::clone(self);
        runtime.spawn(async move {
            let mut inquiry = Inquiry::default();
            let needs = loop {
                let needs = Remote::needs(&live, &keys, &mut inquiry);
                if !inquiry.is_pending() {
                    break needs;
                }
                live.fetch(&mut inquiry).await;
            };
            let reload = |call: Vec<Need>| {
                let tickets =
                    call.into_iter().filter_map(|need| live.join(need, false).1).collect();
                Arc::clone(&live).load(tickets)
            };
            stream::iter(calls(needs)).for_each_concurrent(CONCURRENCY, reload).await;
        });
    }

    async fn await_call(self: Arc<Self>, call: Vec<Need>) -> Vec<(Key, Loaded)> {
        let (mut waits, mut tickets) = (Vec::new(), Vec::new());
        for need in call {
            let key = need.key.clone();
            let (outcome, ticket) = self.join(need, true);
            waits.push((key, outcome));
            tickets.extend(ticket);
        }
        if !tickets.is_empty() {
            // A task of its own, so that the call survives the request that happened to start it.
            tokio::spawn(self.load(tickets));
        }
        let mut answers = Vec::with_capacity(waits.len());
        for (key, mut outcome) in waits {
            let loaded = outcome.wait_for(Option::is_some).await.ok().and_then(|it| it.clone());
            answers.push((key, loaded.unwrap_or_else(|| Err(failure("a look-up was cut short")))));
        }
        answers
    }

    /// Where the answer to `need` will be, and a ticket if no load in flight will bring it.
    fn join(
        self: &Arc<Self>,
        need: Need,
        accepts_cached: bool,
    ) -> (watch::Receiver<Option<Loaded>>, Option<Ticket>) {
        let (sender, outcome) = watch::channel(None);
        let kind = need.key.kind();
        let asked = Asked { at: Instant::now(), epoch: self.stamps.epoch() };
        // A fact that is not cached is not shared either: another request's call may be older than ours.
        if !self.config.ttl(kind).is_zero() {
            let slot = self.flights.entry(need.key.clone());
            if let dashmap::Entry::Occupied(flight) = &slot
                && flight.get().asked.epoch >= asked.epoch
                && asked.at < flight.get().asked.at + self.config.ttl(kind)
            {
                return (flight.get().outcome.clone(), None);
            }
            // A load may have finished since the miss. It fills the cache before it leaves `flights`.
            let cached = self.cache(kind).get(need.key.borrowed(), |e| self.is_valid(e, asked.at));
            if let Some(entry) = cached.filter(|_| accepts_cached).and_then(|hit| hit.clone()) {
                sender.send_replace(Some(Ok([entry].into())));
                return (outcome, None);
            }
            slot.insert(Flight { asked, outcome: outcome.clone() });
        }
        (outcome, Some(Ticket { live: Arc::clone(self), need, asked, outcome: sender }))
    }

    #[inline]
    pub(super) fn is_valid(&self, entry: &Entry, now: Instant) -> bool {
        now < entry.expires && self.stamps.is_still_valid(entry)
    }

    async fn load(self: Arc<Self>, tickets: Vec<Ticket>) {
        let needs: Vec<_> = tickets.iter().map(|ticket| &ticket.need).collect();
        let facts = match (&needs[..], &self.upstream) {
            ([], _) => return,
            ([Need { key: Key::DelegationPolicy(path, version), .. }], _) => {
                vec![self.delegation_policy(path, version).await]
            }
            (_, Some(upstream)) => upstream.load(&needs).await,
            (_, None) => {
                needs.iter().map(|_| Err(failure("there is no upstream service"))).collect()
            }
        };
        for (ticket, fact) in tickets.into_iter().zip(facts) {
            match fact {
                Ok(fact) => ticket.complete(fact),
                Err(error) => _ = ticket.outcome.send_replace(Some(Err(error))),
            }
        }
    }

    async fn delegation_policy(&self, path: &str, version: &str) -> Lookup<Fact> {
        let (store, breaker) = self
            .delegation_store
            .as_ref()
            .ok_or_else(|| failure("there is no delegation store"))?;
        let version = Some(version).filter(|version| !version.is_empty());
        let call = async { store.get(path, version).await.map_err(Failure::unreachable) };
        let probe = async { store.get(NO_SUCH_POLICY, None).await.is_ok() };
        let bytes = breaker.pass(call, probe).await.map_err(|failure| breaker.error(failure))?;
        match bytes {
            Some(bytes) => Fact::compile(path.to_owned(), bytes).await,
            None => {
                breaker.count_not_found();
                Ok(Fact::Absent)
            }
        }
    }
}

impl Ticket {
    fn complete(self, fact: Fact) {
        let (live, now) = (&self.live, Instant::now());
        let implied = fact.implied(&self.need.key);
        let entries =
            [(self.need.key.clone(), fact)].into_iter().chain(implied).map(|(key, fact)| {
                let kind = key.kind();
                let entry = Arc::new(Entry::new(key, fact, self.asked, live.config.ttl(kind)));
                if live.is_valid(&entry, now) {
                    live.cache(kind).insert(Arc::clone(&entry), |other| live.is_valid(other, now));
                }
                entry
            });
        self.outcome.send_replace(Some(Ok(entries.collect())));
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        let own = self.outcome.subscribe();
        self.live.flights.remove_if(&self.need.key, |_, flight| flight.outcome.same_channel(&own));
    }
}

/// The needs, grouped by the call that answers them.
fn calls(needs: Vec<Need>) -> Vec<Vec<Need>> {
    let (by_id, rest): (Vec<_>, Vec<_>) =
        needs.into_iter().partition(|it| matches!(it.key, Key::Party(_)));
    let (by_uuid, rest): (Vec<_>, Vec<_>) =
        rest.into_iter().partition(|it| matches!(it.key, Key::PartyByUuid(_)));
    let lists = by_id.chunks(LIST_LENGTH).chain(by_uuid.chunks(LIST_LENGTH)).map(<[Need]>::to_vec);
    lists.chain(rest.into_iter().map(|need| vec![need])).collect()
}
