//! The flags that say how a server is reached, and with which credentials.

use std::path::PathBuf;

use crate::run::{RunError, Target, TargetOptions, TlsFiles};
use crate::tokens::{TokenArguments, TokenError};

#[derive(Debug, clap::Args)]
pub(super) struct TargetArguments {
    /// Send every decision request to this path below the URL, whatever its route
    #[arg(long, value_name = "/PATH")]
    path: Option<String>,

    /// A header for every request. It may be repeated, and may replace Host or Content-Type
    // Checked later, because clap's error would show the value.
    #[arg(long = "header", value_name = "NAME: VALUE")]
    headers: Vec<String>,

    /// Speak HTTP/2: with prior knowledge on http, and through ALPN on https
    #[arg(long)]
    http2: bool,

    /// A PEM file with the authorities to trust, in place of the system's
    #[arg(long, value_name = "FILE")]
    ca: Option<PathBuf>,

    /// A PEM file with the client certificate, followed by its chain
    #[arg(long, value_name = "FILE")]
    cert: Option<PathBuf>,

    /// A PEM file with the client certificate's private key [default: the file of --cert]
    #[arg(long, value_name = "FILE", requires = "cert")]
    key: Option<PathBuf>,

    #[command(flatten)]
    credentials: TokenArguments,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum TargetError {
    #[error("--ca and --cert need a URL that starts with https://")]
    NoTls,
    #[error(transparent)]
    Token(#[from] TokenError),
    #[error(transparent)]
    Run(#[from] RunError),
}

impl TargetArguments {
    pub(super) fn targets(&self, urls: &[&str]) -> Result<Vec<Target>, TargetError> {
        let is_https = |url: &&str| url.to_ascii_lowercase().starts_with("https:");
        if (self.ca.is_some() || self.cert.is_some()) && !urls.iter().any(is_https) {
            return Err(TargetError::NoTls);
        }
        let options = TargetOptions {
            path: self.path.as_deref(),
            headers: &self.headers,
            is_http2: self.http2,
            tls: TlsFiles {
                authorities: self.ca.as_deref(),
                certificate: self.cert.as_deref(),
                key: self.key.as_deref(),
            },
            tokens: self.credentials.tokens()?,
            api_key: self.credentials.api_key()?,
        };
        Ok(urls.iter().map(|url| Target::with_options(url, &options)).collect::<Result<_, _>>()?)
    }
}
