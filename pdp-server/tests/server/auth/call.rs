//! One request with credentials, and its answer.

use std::net::SocketAddr;
use std::num::NonZeroUsize;

use hyper::{HeaderMap, Method};
use reqwest::Certificate;
use rustls::crypto::CryptoProvider;
use serde_json::Value;

use crate::client::{AUTHORIZE, PATIENCE};
use crate::question::{IN_TASK_1, KARI, on_instance};

pub(super) const API_KEY: &str = "Ocp-Apim-Subscription-Key";

#[derive(Clone)]
pub(super) struct Call {
    method: Method,
    url: String,
    headers: Vec<(&'static str, String)>,
    body: String,
    trusted: Option<Certificate>,
}

impl Call {
    pub(super) fn get(address: SocketAddr, path: &str) -> Self {
        let url = format!("http://{address}{path}");
        Self { method: Method::GET, url, headers: Vec::new(), body: String::new(), trusted: None }
    }

    pub(super) fn post(address: SocketAddr, path: &str, body: &str) -> Self {
        let call = Self { method: Method::POST, body: body.into(), ..Self::get(address, path) };
        call.header("content-type", "application/json")
    }

    /// A request that the demo world permits on every decision route.
    pub(super) fn ask(address: SocketAddr, path: &str) -> Self {
        Self::post(address, path, &on_instance(KARI, "read", IN_TASK_1))
    }

    pub(super) fn authorize(address: SocketAddr) -> Self {
        Self::ask(address, AUTHORIZE)
    }

    pub(super) fn header(&self, name: &'static str, value: &str) -> Self {
        let mut call = self.clone();
        call.headers.push((name, value.into()));
        call
    }

    pub(super) fn bearer(&self, token: &str) -> Self {
        self.header("authorization", &format!("Bearer {token}"))
    }

    pub(super) fn over_tls(self, trusted: &[u8]) -> Self {
        let trusted = Some(Certificate::from_der(trusted).unwrap());
        Self { url: self.url.replacen("http", "https", 1), trusted, ..self }
    }

    pub(super) fn send(&self) -> Answer {
        self.try_send().unwrap()
    }

    pub(super) fn try_send(&self) -> reqwest::Result<Answer> {
        let _ = tls_provider().install_default();
        let client = reqwest::Client::builder().no_proxy().timeout(PATIENCE);
        let client = client.tls_certs_only(self.trusted.clone()).build()?;
        let mut request = client.request(self.method.clone(), &self.url).body(self.body.clone());
        for (name, value) in &self.headers {
            request = request.header(*name, value.as_bytes());
        }
        pdp_server::transport::runtime(NonZeroUsize::MIN).unwrap().block_on(async {
            let response = request.send().await?;
            let (status, headers) = (response.status().as_u16(), response.headers().clone());
            Ok(Answer { status, headers, body: response.text().await? })
        })
    }
}

#[allow(deprecated, reason = "it is the provider that the server has")]
pub(super) fn tls_provider() -> CryptoProvider {
    rustls::crypto::ring::default_provider()
}

#[derive(Debug)]
pub(super) struct Answer {
    pub(super) status: u16,
    pub(super) headers: HeaderMap,
    pub(super) body: String,
}

impl Answer {
    #[track_caller]
    pub(super) fn permits(&self) {
        assert!(self.status == 200 && self.body.contains(r#""Permit""#), "{self:?}");
    }

    #[track_caller]
    pub(super) fn refuses(&self, status: u16, cause: &str) {
        assert_eq!(self.status, status, "expected {cause:?}: {self:?}");
        assert_eq!(self.headers["content-type"], "application/problem+json");
        let problem: Value = serde_json::from_str(&self.body).unwrap();
        assert!(problem["detail"].as_str().unwrap().contains(cause), "{cause:?}: {self:?}");
        assert!(status != 401 || self.headers.contains_key("www-authenticate"), "{self:?}");
    }
}
