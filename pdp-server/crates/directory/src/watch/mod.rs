//! Says when the data directory should be reloaded.

mod burst;
mod group;
mod poll;
mod rebuild;
mod watches;

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use self::burst::{Burst, Change};
use self::group::Notice;
use self::poll::Poll;
use self::watches::Watches;
use crate::Extent;
use crate::writers::Writers;

const FIRST_RETRY: Duration = Duration::from_millis(500);
const LONGEST_RETRY: Duration = Duration::from_secs(30);
/// How long waiting messages may delay a step that is due. A fast writer sends them without end.
const MAX_BACKLOG: Duration = Duration::from_millis(100);

/// Watches a data directory until it is dropped. Dropping waits for a call in progress.
#[derive(Debug)]
#[must_use = "watching stops when this is dropped"]
pub struct Watcher {
    messages: Sender<Message>,
    thread: Option<JoinHandle<()>>,
}

#[derive(Debug)]
enum Message {
    Notice(Notice),
    Stop,
}

/// Calls `on_change` with the extent of a change below `root`, on a thread of its own and within
/// about half a second.
///
/// The first call comes as soon as the watches are set, which covers whatever changed between
/// opening the directory and then. No call is made while a table is known to be open for writing,
/// since the caller's reload would read it. [`Directory::watch`](super::Directory::watch) has no such wait.
///
/// The call is repeated, after a growing pause, for as long as it answers `true`. Answer
/// [`Directory::needs_retry`](super::Directory::needs_retry), and a change that came while the
/// process had no file descriptors to spare is not lost.
pub fn watch(root: &Path, on_change: impl Fn(Extent) -> bool + Send + 'static) -> Watcher {
    Watcher::start(root, None, None, on_change)
}

impl Watcher {
    /// `writers` is what the loader knows of writers, if it is to be told.
    pub(super) fn start(
        root: &Path,
        writers: Option<Writers>,
        poll_interval: Option<Duration>,
        on_change: impl Fn(Extent) -> bool + Send + 'static,
    ) -> Self {
        let root = std::path::absolute(root).unwrap_or_else(|_| root.into());
        let (messages, inbox) = mpsc::channel();
        let notices = messages.clone();
        let thread = thread::Builder::new()
            .name("pdp-watch".into())
            .stack_size(super::parallel::STACK_BYTES)
            .spawn(move || State::new(root, notices, writers, poll_interval).run(&inbox, on_change))
            .inspect_err(|error| tracing::error!(%error, "cannot watch the data directory"))
            .ok();
        Self { messages, thread }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let is_running = self.messages.send(Message::Stop).is_ok();
        let other = self.thread.take().filter(|it| it.thread().id() != thread::current().id());
        if other.is_some_and(|thread| thread.join().is_err()) || !is_running {
            tracing::error!("the data directory's watcher had stopped early");
        }
    }
}

struct State {
    root: PathBuf,
    watches: Watches,
    burst: Burst,
    writers: Writers,
    poll_interval: Option<Duration>,
    /// Present while some folder has no watch, and always if there is an interval.
    poll: Option<Poll>,
    /// When to call again, and the pause that led there.
    retry: Option<(Instant, Duration)>,
}

impl State {
    fn new(
        root: PathBuf,
        notices: Sender<Message>,
        writers: Option<Writers>,
        poll_interval: Option<Duration>,
    ) -> Self {
        let burst = Burst::new(writers.is_none());
        let writers = writers.unwrap_or_default();
        let watches = Watches::new(notices, writers.clone());
        Self { root, watches, burst, writers, poll_interval, poll: None, retry: None }
    }

    fn run(mut self, inbox: &Receiver<Message>, on_change: impl Fn(Extent) -> bool) {
        self.writers.set_watched(true);
        self.renew_watches();
        self.burst.note(Change::Plain, Instant::now());
        let mut last_step = Instant::now();
        loop {
            // Waiting messages come first, so that a table just opened or lost is known of.
            let message = match self.next_deadline() {
                Some(at) if at.max(last_step).elapsed() > MAX_BACKLOG => {
                    Err(RecvTimeoutError::Timeout)
                }
                Some(at) => inbox.recv_timeout(at.saturating_duration_since(Instant::now())),
                None => inbox.recv().map_err(RecvTimeoutError::from),
            };
            match message {
                Ok(Message::Notice(notice)) => {
                    for change in self.watches.interpret(notice) {
                        self.burst.note(change, Instant::now());
                    }
                }
                Err(RecvTimeoutError::Timeout) => {
                    self.act(&on_change);
                    last_step = Instant::now();
                }
                Ok(Message::Stop) | Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        self.writers.set_watched(false);
        self.writers.set_awaited(Default::default());
    }

    fn next_deadline(&self) -> Option<Instant> {
        let (poll, retry) = (self.poll.as_ref().map(Poll::due), self.retry.map(|(at, _)| at));
        // A retry or a poll that is due during a burst waits until the burst ends.
        let others = || [poll, retry, self.burst.next_expiry()].into_iter().flatten().min();
        self.burst.due().or_else(others)
    }

    /// Takes one step, so that messages are read again between a slow step and the call.
    fn act(&mut self, on_change: impl Fn(Extent) -> bool) {
        // A burst that touches only some policies does not stand in for a retry or a poll, and a
        // stream of such bursts must not put them off for ever.
        let may_look = self.burst.due().is_none() || !self.watches.has_whole_extent();
        let now = Instant::now();
        let must_retry = self.retry.is_some_and(|(at, _)| at <= now);
        let poll = self.poll.as_mut().filter(|poll| poll.due() <= now);
        if may_look && (must_retry || poll.is_some()) {
            if must_retry || poll.is_some_and(|poll| poll.sees_change(&self.root, &self.watches)) {
                self.watches.mark_stale();
                return self.burst.note(Change::Hint, Instant::now());
            }
            // With a short interval a poll is always due, so it must not take the turn of a burst.
            if self.burst.due().is_none() {
                return;
            }
        }
        if self.watches.is_stale() && self.burst.allows_renewal() {
            let has_grown = self.renew_watches();
            self.burst.renewed(has_grown, Instant::now());
        } else {
            let has_expired = self.burst.finish(now);
            self.writers.set_awaited(self.burst.awaited());
            let extent = self.watches.take_extent();
            let extent = if has_expired { Extent::Whole } else { extent };
            // Reloading a few policies does not retry the files that could not be read.
            let kept = self.retry.filter(|_| extent != Extent::Whole);
            let pause = self.retry.map_or(FIRST_RETRY, |(_, last)| (last * 2).min(LONGEST_RETRY));
            self.retry = on_change(extent).then(|| kept.unwrap_or((Instant::now() + pause, pause)));
            if self.watches.is_stale() {
                self.burst.note(Change::Plain, Instant::now());
            }
        }
    }

    /// Answers whether a folder got its first watch.
    fn renew_watches(&mut self) -> bool {
        let renewal = self.watches.renew(&self.root);
        match renewal.gap {
            _ if self.poll_interval.is_some() => {
                let start = || Poll::start(&self.root, &self.watches, self.poll_interval);
                self.poll = Some(self.poll.take().unwrap_or_else(start));
            }
            None => self.poll = None,
            Some(cause) if self.poll.is_none() => {
                tracing::info!(%cause, "polling the data directory, which cannot all be watched");
                self.poll = Some(Poll::start(&self.root, &self.watches, None));
            }
            Some(_) => {}
        }
        renewal.has_grown
    }
}
