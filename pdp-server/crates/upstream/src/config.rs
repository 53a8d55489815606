//! Where live facts come from, and how long they are kept.

use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use reqwest::Url;

use crate::PolicyBlobs;

/// A setting of a remote source that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct SetupError(String);

impl SetupError {
    pub(crate) fn new(cause: impl ToString) -> Self {
        Self(cause.to_string())
    }
}

/// The remote sources. With neither, everything comes from the snapshot.
#[derive(Debug, Clone, Default)]
pub struct LiveConfig {
    /// Altinn's services.
    pub upstream: Option<UpstreamConfig>,
    /// The caches.
    pub cache: CacheConfig,
    /// Where delegation policies come from, if not from the snapshot.
    pub delegation_store: Option<Arc<dyn PolicyBlobs>>,
}

macro_rules! named {
    ($(#[$doc:meta])* $name:ident { $($(#[$each:meta])* $variant:ident $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name { $($(#[$each])* $variant,)* }

        impl $name {
            /// Every one.
            pub const ALL: [Self; [$($text),*].len()] = [$(Self::$variant),*];

            /// Its name in flags and metrics.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $text,)* }
            }
        }

        impl FromStr for $name {
            type Err = SetupError;

            fn from_str(text: &str) -> Result<Self, SetupError> {
                Self::ALL.into_iter().find(|known| known.name() == text).ok_or_else(|| {
                    SetupError(format!("{text:?} is not one of {}", [$($text),*].join(", ")))
                })
            }
        }
    };
}

named! {
    /// One of Altinn's services. Its name is also its part of the path below the base URL.
    Service {
        /// Instances.
        Storage "storage",
        /// Parties.
        Register "register",
        /// Users.
        Profile "profile",
        /// Roles, access packages and delegations.
        AccessManagement "accessmanagement",
        /// Resources, their policies, and access lists.
        ResourceRegistry "resourceregistry",
        /// Estate roles.
        Estate "oed",
    }
}

named! {
    /// A kind of fact, which has a time to live of its own.
    FactKind {
        /// An instance's app and task.
        Instances "instances",
        /// A party's ids and type.
        Parties "parties",
        /// A user's id and party.
        Users "users",
        /// Roles and access packages.
        Roles "roles",
        /// Roles in an estate.
        EstateRoles "estate-roles",
        /// Which delegations there are.
        Delegations "delegations",
        /// A resource's owner, and whether it requires an access list.
        Resources "resources",
        /// Memberships of access lists.
        AccessLists "access-lists",
        /// The policies of resources and delegations.
        Policies "policies",
    }
}

/// How to reach Altinn's services.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct UpstreamConfig {
    /// A service is at `{base}/{service}/api/v1/`.
    pub base: Url,
    /// Services that are elsewhere, each with the URL that stands for `{base}/{service}/api/v1/`.
    pub overrides: Vec<(Service, Url)>,
    /// The deadline of one call. A request waits four times this for all of its calls.
    pub timeout: Duration,
    /// The deadline for the list of a user's parties, which can be very long.
    pub parties_timeout: Duration,
    /// A PEM file with the RSA key that signs the `PlatformAccessToken`.
    pub platform_key: Option<PathBuf>,
    /// Where the token for estate roles comes from.
    pub maskinporten: Option<Maskinporten>,
}

impl UpstreamConfig {
    /// The default of [`Self::timeout`].
    pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(2);

    /// The default of [`Self::parties_timeout`], which is as long as Altinn waits.
    pub const DEFAULT_PARTIES_TIMEOUT: Duration = Duration::from_secs(30);

    /// Every service below `base`, without credentials.
    pub fn new(base: Url) -> Self {
        Self {
            base,
            overrides: Vec::new(),
            timeout: Self::DEFAULT_TIMEOUT,
            parties_timeout: Self::DEFAULT_PARTIES_TIMEOUT,
            platform_key: None,
            maskinporten: None,
        }
    }
}

/// A client of Maskinporten.
#[derive(Debug, Clone)]
pub struct Maskinporten {
    /// The issuer. Its token endpoint is `token` below it.
    pub issuer: Url,
    /// The client's id.
    pub client_id: String,
    /// The id under which its key is registered.
    pub key_id: String,
    /// A PEM file with its RSA key.
    pub key: PathBuf,
}

/// How much is cached, and for how long.
#[derive(Debug, Clone)]
pub struct CacheConfig {
    /// The most entries that are kept. One in 32 is for a policy.
    pub entries: usize,
    ttls: [Duration; FactKind::ALL.len()],
}

impl CacheConfig {
    /// The default of [`Self::entries`].
    pub const DEFAULT_ENTRIES: usize = 1_000_000;

    /// How long a fact of this kind may be used, from when it was asked for.
    pub fn ttl(&self, kind: FactKind) -> Duration {
        self.ttls.get(kind as usize).copied().unwrap_or_default()
    }

    /// Sets [`Self::ttl`], to at most a year. With zero, each request asks for itself.
    pub fn set_ttl(&mut self, kind: FactKind, ttl: Duration) {
        if let Some(slot) = self.ttls.get_mut(kind as usize) {
            *slot = ttl.min(Duration::from_secs(365 * 24 * 3600));
        }
    }
}

impl Default for CacheConfig {
    /// Altinn's times to live.
    fn default() -> Self {
        use FactKind::*;
        let minutes = FactKind::ALL.map(|kind| match kind {
            Instances => 0,
            Users | Roles | EstateRoles | Delegations => 5,
            Parties | Resources | AccessLists | Policies => 10,
        });
        Self { entries: Self::DEFAULT_ENTRIES, ttls: minutes.map(|n| Duration::from_secs(60 * n)) }
    }
}
