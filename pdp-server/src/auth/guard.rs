//! Checks a request's headers against what its route demands.

use std::iter;
use std::path::Path;
use std::sync::Arc;

use hyper::HeaderMap;
use hyper::header::HeaderName;
use pdp_context::UserId;
use pdp_tokens::{
    ADMIN_SCOPE, AUTHORIZE_SCOPE, ApiKeys, Authentication, Credential, Flaw, Grant, KeyError,
    KeyRing, KeySource, Kind, Rules, TokenSettings,
};
use tokio::task::JoinSet;

use super::access::Access;
use super::refusal::Refusal;

static API_KEY: HeaderName = HeaderName::from_static("ocp-apim-subscription-key");
static PLATFORM_TOKEN: HeaderName = HeaderName::from_static("platformaccesstoken");
const PLATFORM_ISSUER: &str = "platform";

/// The caller of a request that was admitted.
pub(crate) enum Identity {
    /// The server checks no tokens.
    Unchecked,
    /// The route asks for no bearer token.
    Anonymous,
    Bearer {
        token: Credential,
        user: Option<UserId>,
    },
}

pub(crate) struct Guard {
    api_keys: Option<Arc<ApiKeys>>,
    tokens: Option<Tokens>,
}

struct Tokens {
    cookie: String,
    bearer: Rules,
    platform: Rules,
    keys: Arc<KeyRing>,
    platform_keys: Option<Arc<KeyRing>>,
}

impl Guard {
    pub(crate) fn open(tokens: &Authentication, api_keys: Option<&Path>) -> Result<Self, KeyError> {
        let tokens = match tokens {
            Authentication::Off => None,
            Authentication::Tokens(settings) => Some(Tokens::open(settings)?),
        };
        Ok(Self { api_keys: api_keys.map(ApiKeys::open).transpose()?.map(Arc::new), tokens })
    }

    pub(crate) async fn admit(
        &self,
        access: Access,
        headers: &HeaderMap,
    ) -> Result<Identity, Refusal> {
        if let (Access::Decision | Access::Authorize, Some(keys)) = (access, &self.api_keys)
            && !headers.get(&API_KEY).is_some_and(|key| keys.contains(key.as_bytes()))
        {
            return Err(Refusal::ApiKey);
        }
        let Some(tokens) = &self.tokens else { return Ok(Identity::Unchecked) };
        let demand: fn(Grant) -> Result<(), Refusal> = match access {
            Access::Open | Access::Decision => return Ok(Identity::Anonymous),
            Access::Platform => {
                return tokens.platform(headers).await.map(|()| Identity::Anonymous);
            }
            Access::Token => |_| Ok(()),
            Access::Authorize => {
                |grant| require(grant.may_authorize, Refusal::Scope(AUTHORIZE_SCOPE))
            }
            Access::Designer => |grant| require(grant.is_designer, Refusal::NotDesigner),
            Access::Admin => |grant| require(grant.is_admin, Refusal::Scope(ADMIN_SCOPE)),
        };
        let (token, grant) = tokens.bearer(headers).await?;
        demand(grant).map(|()| Identity::Bearer { token, user: grant.user })
    }

    pub(crate) fn ready(&self) -> Result<(), Refusal> {
        require(self.rings().all(|ring| ring.is_loaded()), Refusal::NoKeysYet)
    }

    /// Reads every source of keys again, now.
    pub(crate) async fn refresh(&self) {
        for ring in self.rings() {
            ring.refresh().await;
        }
        if let Some(keys) = &self.api_keys {
            keys.refresh().await;
        }
    }

    /// Keeps the keys up to date until it is dropped. `tried` is dropped once every source has been
    /// asked, whatever came of it.
    pub(crate) fn follow<T: Send + Clone + 'static>(
        &self,
        tried: T,
    ) -> impl Future<Output = ()> + use<T> {
        let rings: Vec<_> = self.rings().cloned().collect();
        let api_keys = self.api_keys.clone();
        async move {
            let mut followers = JoinSet::new();
            for (ring, tried) in rings.into_iter().zip(iter::repeat(tried)) {
                followers.spawn(async move {
                    let fresh = ring.refresh().await;
                    drop(tried);
                    ring.follow(fresh).await;
                });
            }
            if let Some(keys) = api_keys {
                followers.spawn(async move { keys.follow().await });
            }
            while let Some(ended) = followers.join_next().await {
                tracing::error!("changes to keys are no longer followed: {ended:?}");
            }
        }
    }

    fn rings(&self) -> impl Iterator<Item = &Arc<KeyRing>> {
        self.tokens.iter().flat_map(|tokens| iter::once(&tokens.keys).chain(&tokens.platform_keys))
    }
}

impl Tokens {
    fn open(settings: &TokenSettings) -> Result<Self, KeyError> {
        let TokenSettings { keys, issuer: _, audience, platform_jwks, cookie } = settings.clone();
        let issuers: Vec<_> = settings.issuers().map(str::to_owned).collect();
        if issuers.iter().any(|issuer| issuer.trim().is_empty()) {
            return Err(KeyError::new("the issuer", "must not be blank"));
        }
        // A cookie's name has the grammar of a header's.
        if HeaderName::try_from(&cookie).is_err() {
            return Err(KeyError::new("the token cookie", "is not a possible name for a cookie"));
        }
        let platform_keys = platform_jwks.map(|path| KeyRing::open(&KeySource::File(path)));
        Ok(Self {
            cookie,
            bearer: Rules { kind: Kind::Bearer, issuers, audience },
            platform: Rules {
                kind: Kind::Platform,
                issuers: vec![PLATFORM_ISSUER.into()],
                audience: None,
            },
            keys: KeyRing::open(&keys)?,
            platform_keys: platform_keys.transpose()?,
        })
    }

    async fn bearer(&self, headers: &HeaderMap) -> Result<(Credential, Grant), Refusal> {
        let token = Credential::find(headers, &self.cookie).ok_or(Refusal::NoToken)?;
        match self.keys.verify(&self.bearer, token.as_bytes()).await {
            Ok(grant) => Ok((token, grant)),
            Err(_) if !self.keys.is_loaded() => Err(Refusal::NoKeysYet),
            Err(flaw) => Err(Refusal::Token(flaw)),
        }
    }

    async fn platform(&self, headers: &HeaderMap) -> Result<(), Refusal> {
        let keys = self.platform_keys.as_ref().unwrap_or(&self.keys);
        let flaw = match headers.get(&PLATFORM_TOKEN) {
            None => Flaw::Missing,
            Some(token) => match keys.verify(&self.platform, token.as_bytes()).await {
                Ok(_) => return Ok(()),
                Err(_) if !keys.is_loaded() => return Err(Refusal::NoKeysYet),
                Err(flaw) => flaw,
            },
        };
        Err(Refusal::Platform { flaw, has_bearer: self.bearer(headers).await.is_ok() })
    }
}

fn require(holds: bool, otherwise: Refusal) -> Result<(), Refusal> {
    if holds { Ok(()) } else { Err(otherwise) }
}
