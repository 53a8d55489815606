//! The threads and the socket options. Public so that the benchmarks' floor runs on the same.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::num::NonZeroUsize;
use std::thread;
use std::time::Duration;

use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::runtime::{Builder, Runtime};

/// Room for a burst of connections while the request threads are busy. The kernel may cap it.
pub(crate) const BACKLOG: u32 = 4096;
/// As much as a main thread has, so that the deepest policy that `eval` takes is served too.
const STACK_BYTES: usize = 8 << 20;
/// The longest head of an HTTP/1 request, and about the most that a connection keeps in each buffer.
pub const BUFFER_BYTES: usize = 64 << 10;
const PAUSE_AFTER_ACCEPT_ERROR: Duration = Duration::from_millis(100);

/// A runtime with `threads` request threads. One thread needs no work stealing, and gets none.
pub fn runtime(threads: NonZeroUsize) -> io::Result<Runtime> {
    let mut builder = match threads.get() {
        1 => Builder::new_current_thread(),
        _ => Builder::new_multi_thread(),
    };
    builder.worker_threads(threads.get()).thread_stack_size(STACK_BYTES).enable_all().build()
}

/// A thread on which policies can be loaded or evaluated.
pub(crate) fn thread(name: &str) -> thread::Builder {
    thread::Builder::new().name(name.to_owned()).stack_size(STACK_BYTES)
}

/// Listens on `address`, for connections that `runtime` will serve.
pub fn listen(runtime: &Runtime, address: SocketAddr) -> io::Result<TcpListener> {
    let _context = runtime.enter();
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // A restart must not wait for the old connections to leave TIME_WAIT. On Windows the option
    // would let another program take the port.
    #[cfg(unix)]
    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    socket.listen(BACKLOG)
}

/// Waits for the next connection, however many attempts that takes. Cancelling loses none.
pub async fn accept(listener: &TcpListener) -> TcpStream {
    loop {
        match listener.accept().await {
            Ok((stream, _)) => {
                if let Err(error) = stream.set_nodelay(true) {
                    tracing::debug!("cannot set TCP_NODELAY: {error}");
                }
                return stream;
            }
            Err(error) if caller_left(&error) => {}
            Err(error) => {
                // Most likely out of file descriptors, and trying again at once would spin.
                tracing::warn!("cannot accept a connection: {error}");
                tokio::time::sleep(PAUSE_AFTER_ACCEPT_ERROR).await;
            }
        }
    }
}

fn caller_left(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::ConnectionAborted | ErrorKind::ConnectionReset)
}
