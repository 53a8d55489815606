//! The thread that renews tokens.

use std::convert::Infallible;
use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// Dropping this stops the thread and waits for it, so that no token command outlives the run.
pub(super) struct Renewal(Option<(Sender<Infallible>, JoinHandle<()>)>);

/// Tells the thread when to end.
pub(super) struct Stop(Receiver<Infallible>);

impl Renewal {
    pub(super) fn start(renew: impl FnOnce(&Stop) + Send + 'static) -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        let thread =
            thread::Builder::new().name("tokens".into()).spawn(move || renew(&Stop(receiver)))?;
        Ok(Self(Some((sender, thread))))
    }
}

impl Drop for Renewal {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

impl Stop {
    /// Sleeps for `time`, unless the tokens lose their last user first.
    pub(super) fn comes_within(&self, time: Duration) -> bool {
        self.0.recv_timeout(time) == Err(RecvTimeoutError::Disconnected)
    }
}
