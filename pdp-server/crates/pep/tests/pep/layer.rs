//! What the layer passes on, and what it tells a caller.

use axum::body::{Body, to_bytes};
use axum::http::Request;
use axum::routing::get;
use axum::{Extension, Router};
use pdp_pep::{AuthorizeLayer, Claims, Client, Enforcer, Grant, Resource};
use tower_service::Service;

use crate::scripted::{PERMIT, Pdp, Step, reply};

/// The status, the body, and how often the PDP was asked.
async fn call(answer: &str, path: &str, claims: Option<(&str, &str)>) -> (u16, String, usize) {
    let pdp = Pdp::start(vec![Step::Send(reply(200, answer))], None).await;
    let enforcer = Enforcer::default().handling("urn:audit");
    let client = Client::builder(&pdp.url()).enforcer(enforcer).build().unwrap();
    let pep = AuthorizeLayer::new(client, |request| {
        (request.uri.path() == "/known").then(|| (Resource::registry("r"), "read"))
    });
    let handler =
        |Extension(grant): Extension<Grant>| async move { grant.obligations()[0].id.clone() };
    let mut app = Router::new().route("/{any}", get(handler)).layer(pep);

    let mut request = Request::get(path).body(Body::empty()).unwrap();
    if let Some(claim) = claims {
        request.extensions_mut().insert(Claims::from_iter([claim]));
    }
    let (head, body) = app.call(request).await.unwrap().into_parts();
    let body = String::from_utf8(to_bytes(body, 4096).await.unwrap().into()).unwrap();
    (head.status.as_u16(), body, pdp.connections().len())
}

const USER: Option<(&str, &str)> = Some(("urn:altinn:userid", "1"));

#[tokio::test]
async fn the_handler_gets_the_obligations_that_it_declared() {
    let answer = r#"{"response":[{"decision":"Permit","obligations":[{"id":"urn:audit"}]}]}"#;
    assert_eq!(call(answer, "/known", USER).await, (200, "urn:audit".to_owned(), 1));
}

#[tokio::test]
async fn without_a_question_the_pdp_is_not_asked() {
    for (path, claims, reason) in [
        ("/known", None, "no-claims"),
        ("/known", Some(("consumer", "{")), "unusable-claim"),
        ("/other", USER, "no-resource"),
    ] {
        let (status, body, asked) = call(PERMIT, path, claims).await;
        assert_eq!((status, asked), (403, 0));
        assert!(body.contains(&format!(r#""reason":"{reason}""#)), "{body}");
    }
}

#[tokio::test]
async fn a_refusal_repeats_nothing_that_the_pdp_said() {
    for answer in [
        r#"{"response":[{"decision":"Indeterminate","status":{"statusMessage":"inside"}}]}"#,
        r#"{"response":[{"decision":"Deny","status":{"statusMessage":"inside"}}]}"#,
        r#"{"response":[{"decision":"Permit","obligations":[{"id":"inside"}]}]}"#,
        r#"{"response":"inside"}"#,
    ] {
        let (status, body, asked) = call(answer, "/known", USER).await;
        assert_eq!((status, asked), (403, 1));
        assert!(!body.contains("inside"), "{body}");
    }
}
