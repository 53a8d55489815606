//! The flags for Altinn's services and their caches.

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use pdp_context::live::{CacheConfig, FactKind, Maskinporten, Service, UpstreamConfig};
use reqwest::Url;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Live facts")]
pub(super) struct UpstreamArguments {
    /// Fetch facts from Altinn's services, each at URL/SERVICE/api/v1/
    #[arg(long, env = "PDP_UPSTREAM", value_name = "URL")]
    upstream: Option<Url>,

    /// The whole base URL of one service: storage, register, profile, accessmanagement, resourceregistry or oed
    #[arg(long, env = "PDP_UPSTREAM_URL", value_name = "SERVICE=URL", requires = "upstream")]
    #[arg(value_delimiter = ',', value_parser = |text: &str| pair::<Service, Url>(text, |url| url.parse().map_err(|e| format!("{e}"))))]
    upstream_url: Vec<(Service, Url)>,

    /// The deadline of one call to a service
    #[arg(long, env = "PDP_UPSTREAM_TIMEOUT", value_name = "TIME", default_value = "2s", value_parser = positive_duration)]
    upstream_timeout: Duration,

    /// The deadline for the list of a user's parties, which can be very long
    #[arg(long, env = "PDP_UPSTREAM_PARTIES_TIMEOUT", value_name = "TIME", default_value = "30s", value_parser = positive_duration)]
    upstream_parties_timeout: Duration,

    /// The RSA key, in PEM, that signs the PlatformAccessToken for Register and the Resource Registry
    #[arg(long, env = "PDP_PLATFORM_KEY", value_name = "FILE", requires = "upstream")]
    platform_key: Option<PathBuf>,

    /// The issuer of the token for estate roles, such as https://maskinporten.no/
    #[arg(long, env = "PDP_MASKINPORTEN", value_name = "URL")]
    #[arg(requires_all = ["upstream", "maskinporten_client_id", "maskinporten_key_id", "maskinporten_key"])]
    maskinporten: Option<Url>,

    /// The client id at Maskinporten
    #[arg(long, env = "PDP_MASKINPORTEN_CLIENT_ID", value_name = "ID", requires = "maskinporten")]
    maskinporten_client_id: Option<String>,

    /// The id under which the client's key is registered
    #[arg(long, env = "PDP_MASKINPORTEN_KEY_ID", value_name = "ID", requires = "maskinporten")]
    maskinporten_key_id: Option<String>,

    /// The client's RSA key, in PEM
    #[arg(long, env = "PDP_MASKINPORTEN_KEY", value_name = "FILE", requires = "maskinporten")]
    maskinporten_key: Option<PathBuf>,

    /// The most facts and policies that are cached
    #[arg(long, env = "PDP_CACHE_ENTRIES", value_name = "N", default_value_t = CacheConfig::DEFAULT_ENTRIES)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(16..=100_000_000))]
    cache_entries: usize,

    /// How long one kind is cached, such as roles=30s: instances, parties, users, roles, estate-roles, delegations, resources, access-lists or policies
    #[arg(long, env = "PDP_CACHE_TTL", value_name = "KIND=TIME")]
    #[arg(value_delimiter = ',', value_parser = |text: &str| pair::<FactKind, Duration>(text, duration))]
    cache_ttl: Vec<(FactKind, Duration)>,
}

impl UpstreamArguments {
    pub(super) fn upstream(&self) -> Option<UpstreamConfig> {
        let mut config = UpstreamConfig::new(self.upstream.clone()?);
        config.overrides = self.upstream_url.clone();
        config.timeout = self.upstream_timeout;
        config.parties_timeout = self.upstream_parties_timeout;
        config.platform_key = self.platform_key.clone();
        config.maskinporten = self.maskinporten();
        Some(config)
    }

    fn maskinporten(&self) -> Option<Maskinporten> {
        Some(Maskinporten {
            issuer: self.maskinporten.clone()?,
            client_id: self.maskinporten_client_id.clone()?,
            key_id: self.maskinporten_key_id.clone()?,
            key: self.maskinporten_key.clone()?,
        })
    }

    pub(super) fn cache(&self) -> CacheConfig {
        let mut config = CacheConfig::default();
        config.entries = self.cache_entries;
        self.cache_ttl.iter().for_each(|&(kind, ttl)| config.set_ttl(kind, ttl));
        config
    }
}

fn pair<K: FromStr<Err: ToString>, V>(
    text: &str,
    value: fn(&str) -> Result<V, String>,
) -> Result<(K, V), String> {
    let (name, rest) = text.split_once('=').ok_or("it has no '='")?;
    Ok((name.trim().parse().map_err(|error: K::Err| error.to_string())?, value(rest.trim())?))
}

/// A time such as `500ms`, `2s` or `5m`.
pub(super) fn duration(text: &str) -> Result<Duration, String> {
    let signed = if text == "0" { Ok(jiff::SignedDuration::ZERO) } else { text.parse() };
    signed.and_then(Duration::try_from).map_err(|_| "give a time such as 500ms, 2s or 5m".into())
}

pub(super) fn positive_duration(text: &str) -> Result<Duration, String> {
    Some(duration(text)?)
        .filter(|time| !time.is_zero())
        .ok_or_else(|| "it must be more than zero".into())
}
