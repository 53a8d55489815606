//! Finding a token among a request's headers.

use std::ops::Range;

use http::HeaderMap;
use http::header::{AUTHORIZATION, COOKIE, HeaderValue};

const FIRST_COOKIE: &str = ".ALTINNTOKEN";

/// A token, where it lies in its header. Not `Debug`, which keeps it out of logs.
#[doc(hidden)]
pub struct Credential {
    header: HeaderValue,
    range: Range<usize>,
}

impl Credential {
    /// The first place that holds a token decides: if that token is bad, later places are not tried.
    pub fn find(headers: &HeaderMap, cookie: &str) -> Option<Self> {
        Self::bearer(headers)
            .or_else(|| Self::cookie(headers, FIRST_COOKIE))
            .or_else(|| Self::cookie(headers, cookie))
    }

    fn bearer(headers: &HeaderMap) -> Option<Self> {
        let header = headers.get(AUTHORIZATION)?;
        let (scheme, rest) = header.as_bytes().split_first_chunk::<7>()?;
        let token = scheme.eq_ignore_ascii_case(b"Bearer ").then(|| rest.trim_ascii_start())?;
        Self::ending_at(header, header.len(), token)
    }

    fn cookie(headers: &HeaderMap, name: &str) -> Option<Self> {
        headers.get_all(COOKIE).iter().find_map(|header| {
            let mut next = 0;
            header.as_bytes().split(|&byte| byte == b';').find_map(|pair| {
                let end = next + pair.trim_ascii_end().len();
                next += pair.len() + 1;
                let token = pair.trim_ascii().strip_prefix(name.as_bytes())?.strip_prefix(b"=")?;
                Self::ending_at(header, end, token)
            })
        })
    }

    fn ending_at(header: &HeaderValue, end: usize, token: &[u8]) -> Option<Self> {
        // The clone shares the connection's buffer.
        (!token.is_empty()).then(|| Self { header: header.clone(), range: end - token.len()..end })
    }

    pub fn as_bytes(&self) -> &[u8] {
        self.header.as_bytes().get(self.range.clone()).unwrap_or_default()
    }
}
