//! Finds out before the load whether a server can be reached at all. It sends no request, and it
//! blocks, so that it needs no runtime.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::Arc;
use std::time::Duration;

use rustls::ClientConnection;

use super::tls::{self, ALPN_HTTP2, NO_HTTP2, Tls};

/// How long to wait for a refusal of the client certificate. A later one fails the requests.
const REFUSAL_WAIT: Duration = Duration::from_millis(500);
/// The client's preface and an empty SETTINGS frame (RFC 9113, section 3.4).
const HTTP2_PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\x04\0\0\0\0\0";
const SETTINGS_FRAME: u8 = 4;

pub(super) fn probe(
    addresses: &[SocketAddr],
    tls: Option<&Tls>,
    is_http2: bool,
    timeout: Duration,
) -> io::Result<()> {
    let mut reached = Err(ErrorKind::NotFound.into());
    for address in addresses {
        reached = reached.or_else(|_: io::Error| TcpStream::connect_timeout(address, timeout));
    }
    let mut socket = reached?;
    socket.set_read_timeout(Some(timeout))?;
    match tls {
        Some(tls) => shake_hands(socket, tls, is_http2, timeout).map_err(|error| {
            let cause = if is_timeout(&error) {
                "no handshake in time".into()
            } else {
                tls::explain(&error)
            };
            io::Error::other(format!("TLS failed: {cause}"))
        }),
        None if is_http2 => expect_settings(&mut socket),
        None => Ok(()),
    }
}

fn shake_hands(
    mut socket: TcpStream,
    tls: &Tls,
    is_http2: bool,
    timeout: Duration,
) -> io::Result<()> {
    let mut client = ClientConnection::new(Arc::clone(&tls.config), tls.name.clone())
        .map_err(io::Error::other)?;
    while client.is_handshaking() || client.wants_write() {
        client.complete_io(&mut socket)?;
    }
    if is_http2 && client.alpn_protocol() != Some(ALPN_HTTP2) {
        return Err(io::Error::other(NO_HTTP2));
    }
    // A TLS 1.3 server judges the certificate only now. If it accepts, it usually sends a ticket.
    socket.set_read_timeout(Some(REFUSAL_WAIT.min(timeout)))?;
    if client.read_tls(&mut socket).is_ok() {
        client.process_new_packets().map_err(io::Error::other)?;
    }
    client.send_close_notify();
    // The probe has its answer, whether or not the server hears the goodbye.
    let _ = client.write_tls(&mut socket);
    Ok(())
}

/// An HTTP/2 server's first frame is SETTINGS, on stream 0.
fn expect_settings(socket: &mut TcpStream) -> io::Result<()> {
    let mut frame = [0; 9];
    match socket.write_all(HTTP2_PREFACE).and_then(|()| socket.read_exact(&mut frame)) {
        Ok(()) if matches!(frame, [_, _, _, SETTINGS_FRAME, _, 0, 0, 0, 0]) => Ok(()),
        Err(error) if is_timeout(&error) => {
            Err(io::Error::other("no HTTP/2 greeting in time; the server may not speak HTTP/2"))
        }
        _ => Err(io::Error::other(NO_HTTP2)),
    }
}

fn is_timeout(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut)
}
