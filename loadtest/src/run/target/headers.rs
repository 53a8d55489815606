//! The headers that every request to a server has.

use hyper::HeaderMap;
use hyper::header::{HeaderName, HeaderValue};
use hyper::http::uri::Authority;

#[derive(Clone)]
pub(super) struct Headers {
    pub(super) host: Authority,
    /// Replaces the media type of decision requests.
    pub(super) content_type: Option<String>,
    /// The user's other headers, for HTTP/2.
    pub(super) extra: HeaderMap,
    /// `host` and `extra`, as HTTP/1.1 sends them.
    pub(super) lines: String,
    /// The values of `extra`. Any of them may be a secret.
    pub(super) values: Vec<String>,
}

/// No message holds a value, or a name that might be part of one.
#[derive(Debug, thiserror::Error)]
pub(super) enum HeaderError {
    #[error("--header number {0} must be like 'Name: value', on one line")]
    Malformed(usize),
    #[error("--header {0}: {1}")]
    Refused(HeaderName, &'static str),
}

impl Headers {
    /// `taken` names the headers that carry the token and the API key, if there are any.
    pub(super) fn new(
        authority: &Authority,
        given: &[String],
        taken: &[Option<&str>],
    ) -> Result<Self, HeaderError> {
        let (mut host, mut content_type, mut extra) = (None, None, HeaderMap::new());
        let (mut lines, mut values) = (String::new(), Vec::new());
        for (line, number) in given.iter().zip(1..) {
            let (name, value, text) = parse(line).ok_or(HeaderError::Malformed(number))?;
            let refuse = |cause| HeaderError::Refused(name.clone(), cause);
            match name.as_str() {
                "host" if host.is_none() => {
                    let parsed = text.parse::<Authority>().ok().filter(|_| !text.contains('@'));
                    host = Some(parsed.ok_or_else(|| refuse("expected a name like pdp.example"))?);
                }
                "content-type" if content_type.is_none() => content_type = Some(text.to_owned()),
                "host" | "content-type" => return Err(refuse("it can be given only once")),
                "content-length" | "transfer-encoding" | "upgrade" => {
                    return Err(refuse("the generator frames its requests itself"));
                }
                "accept-encoding" if text != "identity" => {
                    return Err(refuse("a compressed answer could not be checked"));
                }
                name if taken.contains(&Some(name)) => {
                    return Err(refuse("a token or an API key is already sent in this header"));
                }
                _ => {
                    extra.try_append(&name, value).map_err(|_| refuse("there are too many"))?;
                    lines += &format!("{name}: {text}\r\n");
                    values.push(text.to_owned());
                }
            }
        }
        let host = host.unwrap_or_else(|| authority.clone());
        Ok(Self { lines: format!("host: {host}\r\n{lines}"), host, content_type, extra, values })
    }
}

fn parse(line: &str) -> Option<(HeaderName, HeaderValue, &str)> {
    let (name, text) = line.split_once(':')?;
    let text = text.trim();
    Some((name.parse().ok()?, text.parse().ok()?, text))
}
