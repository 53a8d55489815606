//! The example app, the PEP, the PDP and its context handler, over real sockets.

use std::net::SocketAddr;

use pdp_pep::Route;
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use crate::{app, demo};

/// The status and the body of the app's answer.
async fn call(app: SocketAddr, method: &str, token: &str, form: &str) -> (u16, String) {
    let request = format!(
        "{method} /instances/52000001/a11ce000-0000-4000-8000-000000000001/form HTTP/1.1\r\n\
         host: app\r\nconnection: close\r\nauthorization: Bearer {token}\r\n\
         content-length: {}\r\n\r\n{form}",
        form.len()
    );
    let mut stream = TcpStream::connect(app).await.unwrap();
    stream.write_all(request.as_bytes()).await.unwrap();
    let mut answer = String::new();
    stream.read_to_string(&mut answer).await.unwrap();
    let (head, body) = answer.split_once("\r\n\r\n").unwrap();
    let status = head.split(' ').nth(1).unwrap().parse().unwrap();
    assert_eq!(status == 403, head.contains("content-type: application/problem+json"));
    (status, body.to_owned())
}

async fn refused(app: SocketAddr, token: &str) -> Value {
    let (status, body) = call(app, "PUT", token, "floors=99").await;
    assert_eq!(status, 403, "{body}");
    serde_json::from_str(&body).unwrap()
}

#[tokio::test]
async fn only_a_permitted_user_at_level_2_saves_the_form() {
    let (pdp, client) = demo::start(Route::Decision);
    let mut logins = app::Logins::default();
    let (manager, manager_at_1) = (logins.issue(2001, 2), logins.issue(2001, 1));
    let without_role = logins.issue(2002, 2);
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(axum::serve(listener, app::router(client, logins)).into_future());

    assert_eq!(call(address, "GET", &manager, "").await.0, 404);
    assert_eq!(call(address, "PUT", &manager, "floors=2").await.0, 204);
    assert_eq!(call(address, "GET", &manager, "").await, (200, "floors=2".to_owned()));

    let problem = refused(address, &manager_at_1).await;
    assert_eq!(problem["reason"], "level-too-low");
    assert_eq!(problem["requiredLevel"], 2);
    assert_eq!(refused(address, &without_role).await["reason"], "not-applicable");
    assert_eq!(call(address, "PUT", "made-up", "floors=99").await.0, 401);
    assert_eq!(call(address, "GET", &manager, "").await, (200, "floors=2".to_owned()));

    tokio::task::spawn_blocking(|| pdp.stop()).await.unwrap();
    let expected = json!({"title": "Forbidden", "status": 403, "reason": "pdp-unreachable",
        "detail": "Access could not be decided."});
    assert_eq!(refused(address, &manager).await, expected);
}
