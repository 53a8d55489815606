//! The client against a PDP that misbehaves.

use std::sync::Arc;
use std::time::Duration;

use pdp_pep::{Client, Grant, Refusal, Resource, Route, SetupError, Subject};

use crate::scripted::Step::{Close, Send};
use crate::scripted::{PERMIT, Pdp, Step, reply};

async fn ask(client: &Client) -> Result<Grant, Refusal> {
    client.authorize(&Subject::user(1), &Resource::registry("r"), "read").await
}

fn permit() -> Step {
    Send(reply(200, PERMIT))
}

async fn playing(script: Vec<Step>) -> (Pdp, Client) {
    let pdp = Pdp::start(script, None).await;
    let client = Client::builder(&pdp.url()).build().unwrap();
    (pdp, client)
}

#[tokio::test]
async fn a_connection_is_reused_and_replaced_once_closed() {
    let (pdp, client) = playing(vec![permit(), Close(reply(200, PERMIT)), permit()]).await;
    for _ in 0..3 {
        ask(&client).await.unwrap();
    }
    assert_eq!(pdp.connections(), [0, 0, 1]);
}

#[tokio::test]
async fn a_connection_closed_under_a_request_gets_one_more_try() {
    let hang_up = || Close(String::new());
    let script = vec![permit(), hang_up(), permit(), hang_up(), hang_up(), permit()];
    let (pdp, client) = playing(script).await;
    ask(&client).await.unwrap();
    ask(&client).await.unwrap();
    assert!(matches!(ask(&client).await, Err(Refusal::Unreachable(_))));
    assert_eq!(pdp.connections(), [0, 0, 1, 2, 3]);
}

#[tokio::test]
async fn a_permit_counts_only_in_a_whole_200() {
    for status in [201, 307, 401, 503] {
        let (pdp, client) = playing(vec![Send(reply(status, PERMIT)), permit()]).await;
        assert!(matches!(ask(&client).await, Err(Refusal::HttpStatus(got)) if got == status));
        assert_eq!(pdp.connections(), [0]);
    }
    let cut = reply(200, &format!("{PERMIT} ")).trim_end().to_owned();
    let (_pdp, client) = playing(vec![Close(cut)]).await;
    assert!(matches!(ask(&client).await, Err(Refusal::Unreachable(_))));
}

#[tokio::test]
async fn the_time_out_covers_the_head_and_the_body() {
    let all_but_a_byte = reply(200, &format!("{PERMIT} ")).trim_end().to_owned();
    for sent in [String::new(), all_but_a_byte] {
        let pdp = Pdp::start(vec![Send(sent), Send(reply(500, ""))], None).await;
        let client = Client::builder(&pdp.url()).timeout(Duration::from_secs(1)).build().unwrap();
        assert!(matches!(ask(&client).await, Err(Refusal::TimedOut(_))));
        // A late answer must never be taken for that of the next question.
        assert!(matches!(ask(&client).await, Err(Refusal::HttpStatus(500))));
        assert_eq!(pdp.connections(), [0, 1]);
    }
}

#[tokio::test]
async fn the_answer_is_bounded_with_or_without_a_length() {
    let longer = format!("{PERMIT} ");
    let unsized_reply = Close(format!("HTTP/1.1 200 OK\r\n\r\n{longer}"));
    let pdp = Pdp::start(vec![permit(), Send(reply(200, &longer)), unsized_reply], None).await;
    let client = Client::builder(&pdp.url()).max_response_bytes(PERMIT.len()).build().unwrap();
    ask(&client).await.unwrap();
    assert!(matches!(ask(&client).await, Err(Refusal::TooLarge(_))));
    assert!(matches!(ask(&client).await, Err(Refusal::TooLarge(_))));
}

#[tokio::test]
async fn credentials_are_sent_and_renewed() {
    let pdp = Pdp::start(vec![permit(), permit()], None).await;
    let settings = Client::builder(&pdp.url()).route(Route::Authorize);
    let client = settings.bearer_token("first\n").api_key("key").build().unwrap();
    ask(&client).await.unwrap();
    let head = pdp.last_head();
    assert!(head.starts_with("POST /authorization/api/v1/authorize "), "{head}");
    assert!(head.contains("authorization: Bearer first\r\n"), "{head}");
    assert!(head.contains("ocp-apim-subscription-key: key\r\n"), "{head}");

    client.clone().set_bearer_token("second").unwrap();
    ask(&client).await.unwrap();
    assert!(pdp.last_head().contains("authorization: Bearer second\r\n"));
}

#[tokio::test]
async fn the_url_may_name_the_api_or_a_route() {
    for (given, asked) in [
        ("/", "/authorization/api/v1/decision"),
        ("/gateway/authorization/api/v1/", "/gateway/authorization/api/v1/decision"),
        ("/authorization/api/v1/authorize", "/authorization/api/v1/authorize"),
    ] {
        let pdp = Pdp::start(vec![permit()], None).await;
        ask(&Client::builder(&(pdp.url() + given)).build().unwrap()).await.unwrap();
        assert!(pdp.last_head().starts_with(&format!("POST {asked} ")), "{given}");
    }
}

#[test]
fn unusable_settings_are_reported() {
    for url in ["", "pdp:80", "ftp://pdp", "http://u:p@pdp", "http://pdp/?a", "http://pdp:99999"] {
        assert!(matches!(Client::builder(url).build(), Err(SetupError::Url)), "{url}");
    }
    let settings = || Client::builder("http://[::1]:5050");
    assert!(settings().build().is_ok());
    assert!(matches!(settings().api_key(" ").build(), Err(SetupError::Secret(_))));
    assert!(matches!(settings().bearer_token("a\r\nb: c").build(), Err(SetupError::Secret(_))));
    assert!(matches!(settings().root_certificates(b"text").build(), Err(SetupError::Roots)));
}

#[tokio::test]
async fn https_needs_a_trusted_certificate_for_the_host() {
    for (name, trusted, granted) in
        [("127.0.0.1", true, true), ("127.0.0.1", false, false), ("other.test", true, false)]
    {
        let issued = rcgen::generate_simple_self_signed([name.to_owned()]).unwrap();
        let key = rustls::pki_types::PrivatePkcs8KeyDer::from(issued.signing_key.serialize_der());
        #[allow(deprecated, reason = "ring is the provider that the client uses")]
        let ring = Arc::new(rustls::crypto::ring::default_provider());
        let config = rustls::ServerConfig::builder_with_provider(ring)
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(vec![issued.cert.der().clone()], key.into());
        let pdp = Pdp::start(vec![permit()], Some(Arc::new(config.unwrap()).into())).await;

        let mut settings = Client::builder(&format!("https://{}", pdp.address));
        if trusted {
            settings = settings.root_certificates(issued.cert.pem().as_bytes());
        }
        match ask(&settings.build().unwrap()).await {
            Ok(_) => assert!(granted, "{name}"),
            Err(refusal) => {
                assert!(!granted && refusal.to_string().contains("certificate"), "{refusal}")
            }
        }
    }
}
