//! What a server is started with.

use std::net::{Ipv4Addr, SocketAddr};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use pdp_audit::DecisionLogConfig;
use pdp_context::live::{CacheConfig, UpstreamConfig};
use pdp_stores::{PolicyStoreConfig, Store};
use pdp_tokens::Authentication;

/// Where policies and facts come from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Source {
    /// The world of [`demo`](crate::demo), kept in memory.
    Demo,
    /// A data directory, which is watched for changes.
    Directory(PathBuf),
    /// No files at all, for a server whose policies are in a store.
    Empty,
}

/// How a [`Source::Directory`] is read and followed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DataSettings {
    /// If set, every file is looked at this often, for volumes that do not report changes.
    pub poll_interval: Option<Duration>,
    /// Whether the start fails on a directory that has no manifest.
    pub require_seal: bool,
}

/// Where `/decision` is served. It takes no token, so only trusted callers should reach it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecisionRoute {
    /// Beside the other routes.
    Shared,
    /// On this address, and nowhere else.
    Apart(SocketAddr),
    /// Nowhere.
    Off,
}

/// The PEM files with which a server proves who it is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TlsFiles {
    /// The server's certificate, then any intermediate ones.
    pub certificates: PathBuf,
    /// The private key of the first certificate.
    pub key: PathBuf,
}

/// How a server listens, and what it accepts.
#[derive(Debug, Clone)]
pub struct Config {
    /// The address to listen on. Port 0 takes a free port.
    pub listen: SocketAddr,
    /// The number of threads that serve requests.
    pub threads: NonZeroUsize,
    /// A longer request body is refused with 413.
    pub max_body_bytes: usize,
    /// Whether callers must show a token.
    pub authentication: Authentication,
    /// A file with one key a line, of which the decision routes then demand one.
    pub api_key_file: Option<PathBuf>,
    /// Where `/decision` is served.
    pub decision_route: DecisionRoute,
    /// If set, every port speaks TLS and nothing else.
    pub tls: Option<TlsFiles>,
    /// If set, every result is logged.
    pub decision_log: Option<DecisionLogConfig>,
    /// If set, facts come from Altinn's services and not from the data directory.
    pub upstream: Option<UpstreamConfig>,
    /// The caches of remote facts and policies.
    pub cache: CacheConfig,
    /// If set, the apps' policies come from this store alone, and uploads go to it.
    pub policy_store: Option<PolicyStoreConfig>,
    /// If set, delegation policies are read from this store on demand.
    pub delegation_store: Option<Store>,
}

impl Config {
    /// Room for a batch of 10,000 entries.
    pub const DEFAULT_MAX_BODY_BYTES: usize = 16 * 1024 * 1024;

    /// One thread on a free loopback port, open to every caller, as tests and harnesses want it.
    pub fn on_free_port() -> Self {
        Self {
            listen: (Ipv4Addr::LOCALHOST, 0).into(),
            threads: NonZeroUsize::MIN,
            max_body_bytes: Self::DEFAULT_MAX_BODY_BYTES,
            authentication: Authentication::Off,
            api_key_file: None,
            decision_route: DecisionRoute::Shared,
            tls: None,
            decision_log: None,
            upstream: None,
            cache: CacheConfig::default(),
            policy_store: None,
            delegation_store: None,
        }
    }
}
