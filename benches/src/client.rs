//! Single requests to a server on loopback, outside the timed rounds.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

/// The body of the answer, if its status is 200.
pub fn get(origin: &str, path: &str) -> io::Result<String> {
    exchange(origin, "GET", path, "", "")
}

/// The body of the answer, if its status is 200.
pub fn post(origin: &str, path: &str, json: &str, token: Option<&str>) -> io::Result<String> {
    let mut headers =
        format!("Content-Type: application/json\r\nContent-Length: {}\r\n", json.len());
    headers.extend(token.map(|token| format!("Authorization: Bearer {token}\r\n")));
    exchange(origin, "POST", path, &headers, json)
}

/// HTTP/1.0 has no chunks, and ends the answer by closing.
fn exchange(
    origin: &str,
    method: &str,
    path: &str,
    headers: &str,
    body: &str,
) -> io::Result<String> {
    let host = origin.trim_start_matches("http://");
    let mut stream = TcpStream::connect(host)?;
    stream.set_read_timeout(Some(Duration::from_secs(10)))?;
    let request = format!("{method} {path} HTTP/1.0\r\nHost: {host}\r\n{headers}\r\n{body}");
    stream.write_all(request.as_bytes())?;
    let mut answer = String::new();
    stream.read_to_string(&mut answer)?;
    match answer.split_once("\r\n\r\n") {
        Some((head, body)) if head.split(' ').nth(1) == Some("200") => Ok(body.to_owned()),
        _ => Err(io::Error::other(format!("{origin}{path} answered {answer:?}"))),
    }
}
