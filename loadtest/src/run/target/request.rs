//! A request to a target, in either version of HTTP.

use std::io::Write;

use bytes::Bytes;
use http_body_util::Full;
use hyper::header::{CONTENT_TYPE, HeaderValue};
use hyper::{Request, http};

use super::Target;
use crate::excerpt::excerpt;

pub(super) const AUTHORIZATION: &str = "authorization";
pub(super) const API_KEY: &str = "ocp-apim-subscription-key";

/// One POST.
#[derive(Clone, Copy)]
pub(in crate::run) struct Message<'a> {
    /// Below the server's base URL.
    pub(in crate::run) path: &'a str,
    pub(in crate::run) media_type: &'a str,
    pub(in crate::run) body: &'a str,
    /// The request's index in the workload and the workload's size, or `None` for a background task.
    pub(in crate::run) place: Option<(usize, usize)>,
    /// A number that differs from one send to the next.
    pub(in crate::run) turn: u64,
}

/// What one request was sent with; empty for none. These are copies, so that an echo in the answer
/// is masked even if the tokens have been renewed meanwhile.
#[derive(Default)]
pub(in crate::run) struct Secrets {
    token: String,
    api_key: String,
}

impl Secrets {
    /// Each header's name, what comes before the secret, and the secret.
    fn headers(&self) -> impl Iterator<Item = [&str; 3]> {
        [[AUTHORIZATION, "Bearer ", &self.token], [API_KEY, "", &self.api_key]]
            .into_iter()
            .filter(|[.., secret]| !secret.is_empty())
    }
}

impl Target {
    /// Replaces `out` with the credentials for `message`. A background task gets the first token.
    pub(in crate::run) fn choose_secrets(&self, message: Message<'_>, out: &mut Secrets) {
        out.token.clear();
        out.api_key.clear();
        if let Some(tokens) = &self.tokens {
            let tokens = tokens.current();
            out.token.push_str(match message.place {
                Some((index, requests)) => tokens.for_request(index, requests, message.turn),
                None => tokens.for_user(0),
            });
        }
        if let Some(key) = &self.api_key {
            out.api_key.push_str(key.current().for_user(0));
        }
    }

    /// Replaces `out` with the request in HTTP/1.1.
    pub(in crate::run) fn write(&self, message: Message<'_>, secrets: &Secrets, out: &mut Vec<u8>) {
        out.clear();
        let mut put = |parts: &[&str]| parts.iter().for_each(|it| out.extend(it.as_bytes()));
        let [prefix, path] = self.endpoint.path(message.path, message.place.is_some());
        put(&["POST ", prefix, path, " HTTP/1.1\r\n", &self.headers.lines]);
        for [name, lead, secret] in secrets.headers() {
            put(&[name, ": ", lead, secret, "\r\n"]);
        }
        put(&["content-type: ", self.media_type(message)]);
        // Writing to a vector cannot fail.
        let _ = write!(out, "\r\ncontent-length: {}\r\n\r\n", message.body.len());
        out.extend_from_slice(message.body.as_bytes());
    }

    /// The request for hyper's HTTP/2 client.
    pub(in crate::run) fn request(
        &self,
        message: Message<'_>,
        secrets: &Secrets,
    ) -> Result<Request<Full<Bytes>>, http::Error> {
        let uri = http::Uri::builder()
            .scheme(if self.tls.is_some() { "https" } else { "http" })
            .authority(self.headers.host.clone())
            .path_and_query(self.endpoint.path(message.path, message.place.is_some()).concat());
        let mut request =
            Request::post(uri.build()?).header(CONTENT_TYPE, self.media_type(message));
        for (name, value) in &self.headers.extra {
            request = request.header(name, value);
        }
        for [name, lead, secret] in secrets.headers() {
            let mut value = HeaderValue::try_from([lead, secret].concat())?;
            value.set_sensitive(true);
            request = request.header(name, value);
        }
        request.body(Bytes::copy_from_slice(message.body.as_bytes()).into())
    }

    /// The start of an answer as text, without the secrets and header values that it may echo.
    pub(in crate::run) fn excerpt(&self, answer: &[u8], sent: &Secrets) -> Option<String> {
        let secrets = [&sent.token, &sent.api_key].into_iter().chain(&self.headers.values);
        excerpt(answer, &secrets.map(String::as_str).collect::<Vec<_>>())
    }

    fn media_type<'a>(&'a self, message: Message<'a>) -> &'a str {
        message.place.and(self.headers.content_type.as_deref()).unwrap_or(message.media_type)
    }
}
