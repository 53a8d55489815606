//! The floor: what hyper alone costs. It has the allocator, runtime, socket options and write
//! buffering of `pdp-server`, and none of its routing, protocol detection, graceful stop or deciding.

use std::convert::Infallible;
use std::error::Error;
use std::net::SocketAddr;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use bytes::Bytes;
use clap::Parser;
use http_body_util::{BodyExt, Full};
use hyper::body::{Body, Incoming};
use hyper::header::{CONTENT_TYPE, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response};
use hyper_util::rt::TokioIo;
use pdp_server::{demo, transport};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

static JSON: HeaderValue = HeaderValue::from_static("application/json; charset=utf-8");

/// A bare hyper server that reads each request's body and answers fixed bytes.
#[derive(Debug, Parser)]
struct Arguments {
    /// The IP address and port to listen on. Port 0 takes a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:0")]
    listen: SocketAddr,

    /// The number of threads that serve requests
    #[arg(long, value_name = "N", default_value = "1")]
    threads: NonZeroUsize,

    /// A file with the bytes to answer [default: the demo's answer to the request it prints]
    #[arg(long, value_name = "FILE")]
    answer: Option<PathBuf>,
}

fn main() -> ExitCode {
    let Err(error) = serve(Arguments::parse());
    eprintln!("error: {error}");
    ExitCode::from(2)
}

fn serve(arguments: Arguments) -> Result<Infallible, Box<dyn Error>> {
    let answer: &'static [u8] = Vec::leak(match arguments.answer {
        Some(path) => std::fs::read(path)?,
        None => pdp_benches::demo_answer(demo::REQUEST.as_bytes())?,
    });
    let runtime = transport::runtime(arguments.threads)?;
    let listener = transport::listen(&runtime, arguments.listen)?;
    println!("listening on http://{}", listener.local_addr()?);
    runtime.block_on(async {
        loop {
            let socket = TokioIo::new(transport::accept(&listener).await);
            let service = service_fn(move |request| respond(request, answer));
            let mut builder = http1::Builder::new();
            builder.writev(false).max_buf_size(transport::BUFFER_BYTES);
            tokio::spawn(builder.serve_connection(socket, service));
        }
    })
}

async fn respond(
    mut request: Request<Incoming>,
    answer: &'static [u8],
) -> hyper::Result<Response<Full<Bytes>>> {
    let body = request.body_mut();
    // Asking for a frame past the last would cost a wake-up that `pdp-server` does not pay.
    while !body.is_end_stream() && body.frame().await.transpose()?.is_some() {}
    let mut response = Response::new(Full::new(Bytes::from_static(answer)));
    response.headers_mut().insert(CONTENT_TYPE, JSON.clone());
    Ok(response)
}
