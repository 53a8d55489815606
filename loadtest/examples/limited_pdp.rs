//! A mock PDP with a known limit, for `scripts/calibrate-capacity`. It permits everything.
//!
//! `limited_pdp WORKERS MILLISECONDS` gives `WORKERS × 1000 ÷ MILLISECONDS` answers a second at most.

use std::convert::Infallible;
use std::error::Error;
use std::num::NonZeroU16;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::BodyExt;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response};
use hyper_util::rt::TokioIo;
use tokio::net::TcpListener;
use tokio::sync::Mutex;
use tokio::time::{Instant, sleep_until};

/// Work is booked ahead, so that a late timer delays one answer and does not lower the limit.
struct Workers {
    free_at: Mutex<Vec<Instant>>,
    service_time: Duration,
}

impl Workers {
    async fn answer(&self, request: Request<Incoming>) -> Result<Response<String>, Infallible> {
        // An unread body would close the connection. If it is broken, nobody reads the answer.
        let _ = request.into_body().collect().await;
        let mut done = Instant::now();
        if let Some(free_at) = self.free_at.lock().await.iter_mut().min() {
            done = done.max(*free_at) + self.service_time;
            *free_at = done;
        }
        sleep_until(done).await;
        Ok(Response::new(r#"{"response":[{"decision":"Permit"}]}"#.to_owned()))
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let numbers: Result<Vec<NonZeroU16>, _> =
        std::env::args().skip(1).map(|it| it.parse()).collect();
    let Ok(&[count, millis]) = numbers.as_deref() else {
        return Err("usage: limited_pdp WORKERS MILLISECONDS".into());
    };
    let workers = Arc::new(Workers {
        free_at: Mutex::new(vec![Instant::now(); count.get().into()]),
        service_time: Duration::from_millis(millis.get().into()),
    });
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(serve(workers))
}

async fn serve(workers: Arc<Workers>) -> Result<(), Box<dyn Error>> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("listening on http://{}", listener.local_addr()?);
    loop {
        let (socket, workers) = (listener.accept().await?.0, Arc::clone(&workers));
        socket.set_nodelay(true)?;
        tokio::spawn(async move {
            let service = service_fn(|request| workers.answer(request));
            http1::Builder::new().serve_connection(TokioIo::new(socket), service).await
        });
    }
}
