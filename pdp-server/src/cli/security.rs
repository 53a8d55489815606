//! The flags of `serve` that say who may call, and over what.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{BoolishValueParser, NonEmptyStringValueParser};
use pdp_tokens::{Authentication, KeySource, TokenSettings};

use crate::config::{DecisionRoute, TlsFiles};

const DEFAULT_REFRESH_SECONDS: u64 = 300;

// Combinations are checked by hand, because clap would count `PDP_NO_AUTH=false` as a choice.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Callers")]
pub(super) struct SecurityArguments {
    /// Ask no caller for a token, on any route
    #[arg(long, env = "PDP_NO_AUTH", value_parser = BoolishValueParser::new())]
    no_auth: bool,

    /// Verify tokens with the keys in this JWKS file, and follow its changes
    #[arg(long, env = "PDP_JWKS", value_name = "FILE")]
    jwks: Option<PathBuf>,

    /// Verify tokens with the keys that OpenID Connect discovery finds at this URL
    #[arg(long, env = "PDP_OIDC", value_name = "URL")]
    oidc: Option<String>,

    /// Fetch the keys of --oidc again this often [default: 300]
    #[arg(long, env = "PDP_OIDC_REFRESH", value_name = "SECONDS")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=86_400))]
    oidc_refresh: Option<u64>,

    /// Let --oidc use plain HTTP off loopback
    #[arg(long, env = "PDP_OIDC_ALLOW_HTTP", value_parser = BoolishValueParser::new())]
    oidc_allow_http: bool,

    /// The iss that a token must have. For several, repeat the flag or separate them with commas
    #[arg(long, env = "PDP_ISSUER", value_name = "ISS", value_delimiter = ',')]
    issuer: Vec<String>,

    /// The aud that a token must have [default: any]
    #[arg(long, env = "PDP_AUDIENCE", value_name = "AUD")]
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    audience: Option<String>,

    /// Verify PlatformAccessToken with the keys in this JWKS file [default: the keys for tokens]
    #[arg(long, env = "PDP_PLATFORM_JWKS", value_name = "FILE")]
    platform_jwks: Option<PathBuf>,

    /// The cookie that may hold the token, beside .ALTINNTOKEN [default: AltinnStudioRuntime]
    #[arg(long, env = "PDP_TOKEN_COOKIE", value_name = "NAME")]
    token_cookie: Option<String>,

    /// On the decision routes, demand a line of this file in Ocp-Apim-Subscription-Key
    #[arg(long, env = "PDP_API_KEY_FILE", value_name = "FILE")]
    pub(super) api_key_file: Option<PathBuf>,

    /// Serve /decision, which takes no token, on this address and nowhere else
    #[arg(long, env = "PDP_DECISION_LISTEN", value_name = "ADDR")]
    pub(super) decision_listen: Option<SocketAddr>,

    /// Do not serve /decision
    #[arg(long, env = "PDP_NO_DECISION_ROUTE", value_parser = BoolishValueParser::new())]
    no_decision_route: bool,

    /// Speak TLS, with the certificate chain in this PEM file
    #[arg(long, env = "PDP_TLS_CERT", value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,

    /// The PEM file with the private key of --tls-cert
    #[arg(long, env = "PDP_TLS_KEY", value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error(
        "say who may call: give --issuer ISS with --jwks FILE or --oidc URL, \
         or --no-auth (PDP_NO_AUTH=true) to ask nobody for a token"
    )]
    Undecided,
    #[error("{0} and {1} contradict each other; look at the PDP_* variables too")]
    Contradiction(&'static str, &'static str),
    #[error("{0} needs {1}")]
    Needs(&'static str, &'static str),
}

impl SecurityArguments {
    pub(super) fn authentication(&self, is_demo: bool) -> Result<Authentication, Error> {
        let Some(flag) = self.first_token_flag() else {
            return (self.no_auth || is_demo)
                .then_some(Authentication::Off)
                .ok_or(Error::Undecided);
        };
        if self.no_auth {
            return Err(Error::Contradiction("--no-auth", flag));
        }
        let keys = match (&self.jwks, &self.oidc) {
            (Some(_), Some(_)) => return Err(Error::Contradiction("--jwks", "--oidc")),
            (None, None) => return Err(Error::Needs(flag, "--jwks FILE or --oidc URL")),
            (Some(_), None) if self.oidc_refresh.is_some() => {
                return Err(Error::Needs("--oidc-refresh", "--oidc URL"));
            }
            (Some(_), None) if self.oidc_allow_http => {
                return Err(Error::Needs("--oidc-allow-http", "--oidc URL"));
            }
            (Some(path), None) => KeySource::File(path.clone()),
            (None, Some(url)) => KeySource::Oidc {
                url: url.clone(),
                refresh: Duration::from_secs(self.oidc_refresh.unwrap_or(DEFAULT_REFRESH_SECONDS)),
                allow_http: self.oidc_allow_http,
            },
        };
        let mut issuers = self.issuer.iter().map(|issuer| issuer.trim());
        let mut settings = TokenSettings {
            keys,
            issuer: issuers.next().ok_or(Error::Needs(flag, "--issuer ISS"))?.to_owned(),
            audience: self.audience.clone(),
            platform_jwks: self.platform_jwks.clone(),
            cookie: self.token_cookie.as_deref().unwrap_or(TokenSettings::DEFAULT_COOKIE).into(),
        };
        issuers.for_each(|issuer| settings.add_issuer(issuer));
        Ok(Authentication::Tokens(settings))
    }

    fn first_token_flag(&self) -> Option<&'static str> {
        let flags = [
            ("--jwks", self.jwks.is_some()),
            ("--oidc", self.oidc.is_some()),
            ("--oidc-refresh", self.oidc_refresh.is_some()),
            ("--oidc-allow-http", self.oidc_allow_http),
            ("--issuer", !self.issuer.is_empty()),
            ("--audience", self.audience.is_some()),
            ("--platform-jwks", self.platform_jwks.is_some()),
            ("--token-cookie", self.token_cookie.is_some()),
        ];
        flags.into_iter().find_map(|(flag, given)| given.then_some(flag))
    }

    pub(super) fn decision_route(&self) -> Result<DecisionRoute, Error> {
        match (self.decision_listen, self.no_decision_route) {
            (None, false) => Ok(DecisionRoute::Shared),
            (None, true) => Ok(DecisionRoute::Off),
            (Some(address), false) => Ok(DecisionRoute::Apart(address)),
            (Some(_), true) => {
                Err(Error::Contradiction("--decision-listen", "--no-decision-route"))
            }
        }
    }

    pub(super) fn tls(&self) -> Option<TlsFiles> {
        Some(TlsFiles { certificates: self.tls_cert.clone()?, key: self.tls_key.clone()? })
    }
}
