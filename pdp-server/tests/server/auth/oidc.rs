//! Keys from OpenID Connect discovery.

use std::convert::Infallible;
use std::net::{Ipv4Addr, SocketAddr};
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use hyper::Response;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use pdp_server::{KeySource, transport};
use serde_json::json;
use tokio::runtime::Runtime;

use super::call::Call;
use super::signer::{FIRST, ISSUER, SECOND, key_set};
use super::site::Site;
use crate::client::eventually;
use crate::process::{Process, pdp_server};

const DOCUMENT: &str = "/openid/.well-known/openid-configuration";
const NEVER: u64 = 3600;

#[derive(Default)]
struct Published {
    /// `None` makes the issuer answer 500.
    keys: Option<String>,
    delay: Duration,
    fetches: u64,
}

struct Issuer {
    address: SocketAddr,
    published: Arc<Mutex<Published>>,
    _runtime: Runtime,
}

impl Issuer {
    fn start(keys: Option<String>) -> Self {
        let runtime = transport::runtime(NonZeroUsize::new(2).unwrap()).unwrap();
        let listener = transport::listen(&runtime, (Ipv4Addr::LOCALHOST, 0).into()).unwrap();
        let address = listener.local_addr().unwrap();
        let published = Arc::new(Mutex::new(Published { keys, ..Published::default() }));
        let shared = Arc::clone(&published);
        let service = service_fn(move |request: hyper::Request<_>| {
            let mut published = shared.lock().unwrap();
            let delay = published.delay;
            let body = match request.uri().path() {
                DOCUMENT => Some(
                    json!({ "issuer": ISSUER, "jwks_uri": format!("http://{address}/keys") })
                        .to_string(),
                ),
                "/keys" => {
                    published.fetches += 1;
                    published.keys.clone()
                }
                _ => None,
            };
            async move {
                tokio::time::sleep(delay).await;
                let response = Response::builder().status(if body.is_some() { 200 } else { 500 });
                Ok::<_, Infallible>(response.body(body.unwrap_or_default()).unwrap())
            }
        });
        runtime.spawn(async move {
            loop {
                let stream = TokioIo::new(transport::accept(&listener).await);
                tokio::spawn(http1::Builder::new().serve_connection(stream, service.clone()));
            }
        });
        Self { address, published, _runtime: runtime }
    }

    fn with_first_key() -> Self {
        Self::start(Some(key_set(&[FIRST.altinn_jwk()])))
    }

    fn published(&self) -> MutexGuard<'_, Published> {
        self.published.lock().unwrap()
    }

    fn site(&self, path: &str, refresh_seconds: u64) -> Site {
        let url = format!("http://{}{path}", self.address);
        let refresh = Duration::from_secs(refresh_seconds);
        Site::with(|_, _, tokens| tokens.keys = KeySource::Oidc { url, refresh, allow_http: false })
    }
}

#[test]
fn the_url_is_the_base_or_the_document() {
    let issuer = Issuer::with_first_key();
    for path in ["/openid", "/openid/", DOCUMENT] {
        issuer.site(path, NEVER).authorize(&FIRST.good_token()).permits();
    }
}

#[test]
fn the_discovered_keys_serve_every_issuer_that_is_set() {
    let issuer = Issuer::with_first_key();
    let (url, refresh) = (format!("http://{}/openid", issuer.address), Duration::from_secs(NEVER));
    let site = Site::with(|_, _, tokens| {
        tokens.keys = KeySource::Oidc { url, refresh, allow_http: false };
        tokens.add_issuer("studio");
    });
    site.authorize(&FIRST.good_token()).permits();
    site.authorize(&FIRST.token(json!({ "iss": "studio" }))).permits();
    site.authorize(&FIRST.token(json!({ "iss": "other" }))).refuses(401, "another issuer");
}

#[test]
fn an_issuer_on_loopback_is_not_asked_through_a_proxy() {
    let (issuer, proxy) = (Issuer::with_first_key(), Issuer::start(None));
    let mut server = Process::spawn(pdp_server(&["serve", "--demo"]).envs([
        ("PDP_OIDC", format!("http://{}/openid", issuer.address)),
        ("PDP_OIDC_REFRESH", "60".into()),
        ("PDP_ISSUER", ISSUER.into()),
        ("HTTP_PROXY", format!("http://{}", proxy.address)),
    ]));
    let address = server.line_after("listening on http://").parse().unwrap();
    Call::authorize(address).bearer(&FIRST.good_token()).send().permits();
}

#[test]
fn callers_with_a_new_key_share_one_refresh() {
    let issuer = Issuer::with_first_key();
    let (site, token) = (issuer.site("/openid", NEVER), SECOND.good_token());
    let keys = Some(key_set(&[SECOND.altinn_jwk()]));
    *issuer.published() = Published { keys, delay: Duration::from_millis(200), fetches: 0 };
    thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| site.authorize(&token).permits());
        }
    });
    assert_eq!(issuer.published().fetches, 1);
}

#[test]
fn unknown_key_ids_cause_no_storm_and_do_not_hold_off_a_rotation() {
    let issuer = Issuer::with_first_key();
    let site = issuer.site("/openid", NEVER);
    let tokens: Vec<_> =
        (0..30).map(|id| FIRST.named(Some(&id.to_string())).good_token()).collect();
    issuer.published().fetches = 0;
    let start = Instant::now();
    tokens.iter().for_each(|token| site.authorize(token).refuses(401, "unknown key"));

    let rotated = SECOND.good_token();
    issuer.published().keys = Some(key_set(&[SECOND.jwk()]));
    eventually("the new key counts", || site.authorize(&rotated).status == 200);
    let fetches = issuer.published().fetches;
    assert!((2..=1 + start.elapsed().as_secs() / 5).contains(&fetches), "{fetches}");
}

#[test]
fn keys_outlast_an_outage_but_not_their_withdrawal() {
    let issuer = Issuer::with_first_key();
    let (site, token) = (issuer.site("/openid", 1), FIRST.good_token());
    let endless = format!("{}{}", key_set(&[]), " ".repeat(2 << 20));
    for keys in [None, Some(endless)] {
        *issuer.published() = Published { keys, ..Published::default() };
        eventually("a refresh has failed", || issuer.published().fetches >= 2);
        site.authorize(&token).permits();
    }
    issuer.published().keys = Some(key_set(&[SECOND.jwk()]));
    eventually("the token is refused", || site.authorize(&token).status == 401);
}

#[test]
fn the_server_is_not_ready_until_it_has_keys() {
    let issuer = Issuer::with_first_key();
    issuer.published().delay = Duration::from_secs(NEVER);
    let (site, token) = (issuer.site("/openid", NEVER), FIRST.good_token());
    let ready = Call::get(site.address, "/ready");
    ready.send().refuses(503, "waiting for the keys");
    site.authorize(&token).refuses(503, "waiting for the keys");

    issuer.published().delay = Duration::ZERO;
    eventually("the server is ready", || ready.send().status == 200);
    site.authorize(&token).permits();
}
