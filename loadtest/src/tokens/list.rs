//! The tokens of one reading, and which request gets which.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use pdp_server::cli::secret_in;

/// Why there are no tokens. No message holds one.
#[derive(Debug, thiserror::Error)]
pub(crate) enum TokenError {
    #[error("a token or an API key is one word of printable ASCII")]
    NotOneWord,
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: String },
    #[error("--token-command: {0}")]
    Command(String),
    #[error("--token-command cannot be used with --token-file")]
    TwoSources,
    #[error("cannot start the thread that renews tokens: {0}")]
    Thread(std::io::Error),
}

/// Never empty. Each token is one word of printable ASCII, and so is safe in a header.
pub(crate) struct TokenList {
    tokens: Vec<String>,
    /// The earliest `exp` of the tokens that are JWTs, as time since 1970.
    expiry: Option<Duration>,
    /// Whether some token does not say when it expires.
    pub(super) has_opaque: bool,
}

impl TokenList {
    /// Gives `None` for no tokens.
    pub(super) fn new(tokens: Vec<String>) -> Option<Self> {
        let expiries: Vec<_> = tokens.iter().filter_map(|token| expiry(token)).collect();
        let has_opaque = expiries.len() < tokens.len();
        (!tokens.is_empty()).then(|| Self {
            tokens,
            expiry: expiries.into_iter().min(),
            has_opaque,
        })
    }

    pub(super) fn of_one(token: &str) -> Result<Self, TokenError> {
        let token = Some(token.trim()).filter(|token| is_one_word(token));
        token.and_then(|token| Self::new(vec![token.to_owned()])).ok_or(TokenError::NotOneWord)
    }

    pub(super) fn all(&self) -> &[String] {
        &self.tokens
    }

    /// Token `user`, modulo the count.
    pub(crate) fn for_user(&self, user: usize) -> &str {
        self.tokens.get(user % self.tokens.len().max(1)).map_or("", String::as_str)
    }

    /// The token for request `index` of `requests`. With more tokens than requests, a request takes
    /// turns with tokens `index`, `index + requests` and so on, so that all are used.
    pub(crate) fn for_request(&self, index: usize, requests: usize, turn: u64) -> &str {
        let requests = requests.max(1);
        let choices = self.tokens.len().saturating_sub(index).div_ceil(requests).max(1);
        // The round, unlike the turn itself, is independent of the index in a replay.
        let round = turn / requests as u64;
        self.for_user(index + requests * (round % choices as u64) as usize)
    }

    /// The time until the first token expires, if any of them says.
    pub(super) fn time_left(&self) -> Option<Duration> {
        Some(self.expiry?.saturating_sub(SystemTime::UNIX_EPOCH.elapsed().ok()?))
    }

    pub(super) fn has_expired(&self) -> bool {
        self.time_left().is_some_and(|left| left.is_zero())
    }

    pub(super) fn warn_if_expired(&self) {
        if self.has_expired() {
            tracing::warn!("a token has already expired, so the server may refuse it");
        }
    }
}

/// The token of each line that is neither blank nor a comment, or else the line's number.
pub(super) fn tokens_in(text: &str) -> impl Iterator<Item = Result<String, usize>> {
    text.lines().zip(1..).filter_map(|(line, number)| {
        secret_in(line).map(|token| is_one_word(token).then(|| token.to_owned()).ok_or(number))
    })
}

fn is_one_word(token: &str) -> bool {
    !token.is_empty() && token.bytes().all(|byte| byte.is_ascii_graphic())
}

/// The signature is the server's to check. The claim only says when to renew.
fn expiry(token: &str) -> Option<Duration> {
    #[derive(serde::Deserialize)]
    struct Claims {
        exp: f64,
    }
    let claims = URL_SAFE_NO_PAD.decode(token.split('.').nth(1)?.trim_end_matches('=')).ok()?;
    let Claims { exp } = serde_json::from_slice(&claims).ok()?;
    Duration::try_from_secs_f64(exp.max(0.0)).ok()
}
