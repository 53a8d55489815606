//! The floor: what hyper alone costs. It has the allocator, runtime, socket options and write
//! buffering of `pdp-server`, and none of its routing, protocol detection, graceful stop or deciding.

use std::error::Error;
use std::net::SocketAddr;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use bytes::Bytes;
use clap::Parser;
use http_body_util::{BodyExt, Empty, Full};
use hyper::body::{Body, Incoming};
use hyper::client::conn::http1::{SendRequest, handshake};
use hyper::header::{CONTENT_TYPE, HOST, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Request, Response, StatusCode, Uri};
use hyper_util::rt::TokioIo;
use pdp_server::{demo, transport};
use tokio::net::{TcpListener, TcpStream};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

static JSON: HeaderValue = HeaderValue::from_static("application/json; charset=utf-8");

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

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

    /// Get this http URL before each answer, as a decision gets its instance
    #[arg(long, value_name = "URL")]
    call: Option<Uri>,
}

fn main() -> ExitCode {
    let Err(error) = serve(Arguments::parse()) else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::from(2)
}

fn serve(arguments: Arguments) -> Outcome<()> {
    let answer: &'static [u8] = Vec::leak(match arguments.answer {
        Some(path) => std::fs::read(path)?,
        None => pdp_benches::demo_answer(demo::REQUEST.as_bytes())?,
    });
    let upstream = arguments.call.map(Upstream::new).transpose()?;
    let upstream = upstream.map(|it| &*Box::leak(Box::new(it)));
    let runtime = transport::runtime(arguments.threads)?;
    let listener = transport::listen(&runtime, arguments.listen)?;
    println!("listening on http://{}", listener.local_addr()?);
    runtime.spawn(accept(listener, answer, upstream));
    // A build that records a profile writes it only at an orderly exit.
    Ok(runtime.block_on(tokio::signal::ctrl_c())?)
}

async fn accept(listener: TcpListener, answer: &'static [u8], upstream: Option<&'static Upstream>) {
    loop {
        let socket = TokioIo::new(transport::accept(&listener).await);
        let service = service_fn(move |request| respond(request, answer, upstream));
        let mut builder = http1::Builder::new();
        builder.writev(false).max_buf_size(transport::BUFFER_BYTES);
        tokio::spawn(builder.serve_connection(socket, service));
    }
}

async fn respond(
    mut request: Request<Incoming>,
    answer: &'static [u8],
    upstream: Option<&Upstream>,
) -> Outcome<Response<Full<Bytes>>> {
    drain(request.body_mut()).await?;
    if let Some(upstream) = upstream {
        Box::pin(upstream.call()).await?;
    }
    let mut response = Response::new(Full::new(Bytes::from_static(answer)));
    response.headers_mut().insert(CONTENT_TYPE, JSON.clone());
    Ok(response)
}

async fn drain(body: &mut Incoming) -> hyper::Result<()> {
    // Asking for a frame past the last would cost a wake-up that `pdp-server` does not pay.
    while !body.is_end_stream() && body.frame().await.transpose()?.is_some() {}
    Ok(())
}

/// One URL, and the idle connections to it.
struct Upstream {
    host: HeaderValue,
    path: Uri,
    idle: Mutex<Vec<SendRequest<Empty<Bytes>>>>,
}

impl Upstream {
    fn new(url: Uri) -> Outcome<Self> {
        let host = url.authority().ok_or("the URL to call has no host")?.as_str().parse()?;
        Ok(Self { host, path: url.path().parse()?, idle: Mutex::default() })
    }

    async fn call(&self) -> Outcome<()> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = idle().pop();
        let mut sender = match kept {
            Some(sender) => sender,
            None => Box::pin(self.connect()).await?,
        };
        sender.ready().await?;
        let request = Request::get(&self.path).header(HOST, &self.host).body(Empty::new())?;
        let mut response = sender.send_request(request).await?;
        drain(response.body_mut()).await?;
        idle().push(sender);
        if response.status() == StatusCode::OK { Ok(()) } else { Err("the call failed".into()) }
    }

    async fn connect(&self) -> Outcome<SendRequest<Empty<Bytes>>> {
        let socket = TcpStream::connect(self.host.to_str()?).await?;
        socket.set_nodelay(true)?;
        let (sender, connection) = handshake(TokioIo::new(socket)).await?;
        tokio::spawn(connection);
        Ok(sender)
    }
}
