//! Connections, from accepting them to draining them.

use std::collections::HashMap;
use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::net::TcpStream;
use tokio::sync::oneshot;
use tokio::task::{self, AbortHandle, JoinSet};
use tokio::time::{MissedTickBehavior, interval, timeout};

use super::activity::{Activity, Overdue, Watch};
use super::connection::Connection;
use super::handler::Handler;
use super::listeners::{Listeners, Port};
use super::quota::{Quota, Share};
use crate::limits::Limits;

/// Under the 30 s that Kubernetes waits between SIGTERM and SIGKILL.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(20);
/// Connections over the limit that are kept to be told so. Any more are closed at once.
const MAX_SURPLUS: usize = 1024;
const SURPLUS_TIMEOUT: Duration = Duration::from_secs(1);
/// How often the watchdog looks. A time-out comes at most two such periods late.
const WATCH_PERIOD: Duration = Duration::from_millis(250);

/// Serves `listeners` until the sender of `stop` is dropped, then finishes the requests in flight.
pub(crate) async fn serve(
    listeners: Listeners,
    handler: Arc<impl Handler>,
    stop: oneshot::Receiver<Infallible>,
) {
    let mut open = Connections::new(&handler);
    open.accept_until(stop, &listeners).await;

    handler.network().begin_draining();
    let drain = async {
        // The port stays open meanwhile, so that a load balancer can read 503 from `/ready`.
        let mut late = Connections::new(&handler);
        late.accept_until(open.close(), &listeners).await;
        // Closing the port would reset the connections that the kernel has accepted for us.
        for (stream, port) in listeners.close() {
            late.take(stream, port);
        }
        late.close().await;
    };
    if timeout(DRAIN_TIMEOUT, drain).await.is_err() {
        tracing::warn!("cut off the connections that were still busy after {DRAIN_TIMEOUT:?}");
    }
}

struct Connections<'h, H> {
    handler: &'h Arc<H>,
    surplus: Arc<Quota>,
    tasks: JoinSet<()>,
    open: HashMap<task::Id, Open>,
}

struct Open {
    /// Dropping it asks the connection to finish. Each has a channel of its own, because polling
    /// a shared one would take a shared lock on every request.
    closer: oneshot::Sender<Overdue>,
    task: AbortHandle,
    watch: Watch,
    is_surplus: bool,
}

impl<'h, H: Handler> Connections<'h, H> {
    fn new(handler: &'h Arc<H>) -> Self {
        let surplus = Arc::new(Quota::new(MAX_SURPLUS));
        Self { handler, surplus, tasks: JoinSet::new(), open: HashMap::new() }
    }

    async fn accept_until(&mut self, end: impl Future, listeners: &Listeners) {
        let (mut end, mut rounds) = (pin!(end), interval(WATCH_PERIOD));
        rounds.set_missed_tick_behavior(MissedTickBehavior::Delay);
        loop {
            tokio::select! {
                _ = &mut end => return,
                (stream, port) = listeners.accept() => self.take(stream, port),
                Some(ended) = self.tasks.join_next_with_id() => {
                    self.open.remove(&ended.map_or_else(|error| error.id(), |(id, ())| id));
                }
                _ = rounds.tick(), if !self.open.is_empty() => self.close_overdue(),
            }
        }
    }

    fn take(&mut self, stream: TcpStream, port: Port) {
        let place = Share::within(Arc::clone(&self.handler.network().connections), 1);
        let is_surplus = place.is_none();
        let Some(place) = place.or_else(|| Share::within(Arc::clone(&self.surplus), 1)) else {
            return self.handler.network().dropped_connections.inc();
        };
        let (handler, activity) = (Arc::clone(self.handler), Arc::<Activity>::default());
        let ((closer, closing), watch) = (oneshot::channel(), Watch::new(Arc::clone(&activity)));
        let task = self.tasks.spawn(async move {
            let _place = place;
            Connection { handler, activity, port, is_surplus }.run(stream, closing).await;
        });
        self.open.insert(task.id(), Open { closer, task, watch, is_surplus });
    }

    fn close_overdue(&mut self) {
        let (now, usual) = (Instant::now(), self.handler.network().limits);
        let short =
            Limits { header_timeout: SURPLUS_TIMEOUT, idle_timeout: Duration::ZERO, ..usual };
        let overdue: Vec<_> = (self.open.iter_mut())
            .filter_map(|(id, open)| {
                Some((*id, open.watch.overdue(now, if open.is_surplus { &short } else { &usual })?))
            })
            .collect();
        for (id, why) in overdue {
            if why == Overdue::Slow {
                self.handler.network().dropped_connections.inc();
            }
            // An error means that it has just ended by itself.
            let _ = self.open.remove(&id).map(|open| open.closer.send(why));
        }
    }

    async fn close(mut self) {
        // Dropping the senders is what asks the connections to finish.
        let open = self.open.drain().map(|(_, open)| (open.task, open.watch));
        let (mut open, mut rounds): (Vec<_>, _) = (open.collect(), interval(WATCH_PERIOD));
        loop {
            tokio::select! {
                ended = self.tasks.join_next() => if ended.is_none() { return },
                _ = rounds.tick() => for (task, watch) in &mut open {
                    if watch.overdue(Instant::now(), &self.handler.network().limits) == Some(Overdue::Slow) {
                        task.abort();
                    }
                }
            }
        }
    }
}
