//! Opens a socket to a target, with TLS if it wants that.

use std::io::ErrorKind::{
    ConnectionRefused, ConnectionReset, HostUnreachable, NetworkUnreachable, TimedOut,
};
use std::sync::Arc;

use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;

use super::fault::Cause;
use crate::run::target::{Target, tls};

pub(super) trait Stream: AsyncRead + AsyncWrite + Unpin + Send {}
impl<T: AsyncRead + AsyncWrite + Unpin + Send> Stream for T {}

pub(super) async fn connect(target: &Target) -> Result<Box<dyn Stream>, Cause> {
    let socket =
        TcpStream::connect(&*target.addresses).await.map_err(|error| match error.kind() {
            kind @ (ConnectionRefused | ConnectionReset | HostUnreachable | NetworkUnreachable
            | TimedOut) => Cause::Connect(kind),
            _ => Cause::Socket(error.to_string()),
        })?;
    socket.set_nodelay(true)?;
    let Some(tls::Tls { config, name }) = &target.tls else { return Ok(Box::new(socket)) };
    let handshake = TlsConnector::from(Arc::clone(config)).connect(name.clone(), socket);
    let stream = handshake.await.map_err(|error| Cause::Tls(tls::explain(&error)))?;
    if target.is_http2 && stream.get_ref().1.alpn_protocol() != Some(tls::ALPN_HTTP2) {
        return Err(Cause::Tls(tls::NO_HTTP2.into()));
    }
    Ok(Box::new(stream))
}
