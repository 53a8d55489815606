//! A proxy in front of the real server, which makes a faulty PDP of it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;

/// `alter` gets each POST's path and body, and the server's answer. It gives the answer to send.
pub(crate) fn proxy(
    server: &str,
    alter: impl Fn(&str, &str, String) -> String + Send + Sync + 'static,
) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let shared = Arc::new((server.to_owned(), alter));
    std::thread::spawn(move || {
        for socket in listener.incoming().flatten() {
            let shared = Arc::clone(&shared);
            std::thread::spawn(move || while relay(&socket, &shared.0, &shared.1).is_some() {});
        }
    });
    url
}

fn relay(
    mut socket: &TcpStream,
    server: &str,
    alter: impl Fn(&str, &str, String) -> String,
) -> Option<()> {
    let (mut reader, mut head, mut body) = (BufReader::new(socket), String::new(), String::new());
    while !head.ends_with("\r\n\r\n") {
        reader.read_line(&mut head).ok().filter(|&read| read > 0)?;
    }
    let path = head.strip_prefix("POST ")?.split(' ').next()?;
    let length = head.lines().find_map(|it| it.strip_prefix("content-length: "))?.parse().ok()?;
    reader.take(length).read_to_string(&mut body).ok()?;
    let request = ureq::post(format!("{server}{path}")).content_type("application/json");
    let request = request.config().http_status_as_error(false).build();
    let answer = alter(path, &body, request.send(&body).ok()?.body_mut().read_to_string().ok()?);
    let answer = format!("HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n{answer}", answer.len());
    socket.write_all(answer.as_bytes()).ok()
}
