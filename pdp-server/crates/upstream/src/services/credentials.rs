//! The tokens that Altinn's services demand: one that we sign, and one from Maskinporten.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use pdp_flow::pip::Lookup;
use reqwest::header::{AUTHORIZATION, HeaderName, HeaderValue};
use ring::rand::{SecureRandom, SystemRandom};
use ring::signature::{RSA_PKCS1_SHA256, RsaKeyPair};
use rustls::pki_types::PrivateKeyDer;
use rustls::pki_types::pem::PemObject;
use serde::Deserialize;
use serde_json::{Value, json};

use super::Upstream;
use super::endpoint::{Credential, Endpoint};
use super::token::{Now, Token};
use crate::breaker::CircuitBreaker;
use crate::failure::failure;
use crate::{Maskinporten, SetupError};

pub(super) struct PlatformSigner {
    key: RsaKeyPair,
    token: Mutex<Option<Token>>,
}

pub(super) struct MaskinportenClient {
    settings: Maskinporten,
    key: RsaKeyPair,
    endpoint: Endpoint,
    /// Held across the call, so that one caller fetches for all.
    token: tokio::sync::Mutex<Option<Token>>,
    failures: AtomicU64,
}

#[derive(Deserialize)]
struct Granted {
    access_token: String,
    expires_in: u64,
}

impl PlatformSigner {
    pub(super) fn open(path: &Path) -> Result<Self, SetupError> {
        Ok(Self { key: read_key(path)?, token: Mutex::default() })
    }
}

impl MaskinportenClient {
    pub(super) fn open(
        settings: &Maskinporten,
        breaker: CircuitBreaker,
    ) -> Result<Self, SetupError> {
        let (key, endpoint) =
            (read_key(&settings.key)?, Endpoint::new(&settings.issuer, &[], breaker, None)?);
        Ok(Self {
            settings: settings.clone(),
            key,
            endpoint,
            token: Default::default(),
            failures: AtomicU64::new(0),
        })
    }

    async fn fetch(&self) -> Lookup<Token> {
        let made = Now::read();
        let now = made.unix_seconds();
        let Maskinporten { issuer, client_id, key_id, .. } = &self.settings;
        let mut nonce = [0; 16];
        SystemRandom::new()
            .fill(&mut nonce)
            .map_err(|_| failure("the system has no random numbers"))?;
        let claims = json!({"iss": client_id, "aud": issuer.as_str(), "scope": "altinn:dd:internal",
            "iat": now, "exp": now + 60, "jti": BASE64.encode(nonce)});
        let grant = sign(&self.key, &json!({"alg": "RS256", "kid": key_id}), &claims)?;
        let form = format!(
            "grant_type=urn%3Aietf%3Aparams%3Aoauth%3Agrant-type%3Ajwt-bearer&assertion={grant}"
        );
        let call =
            self.endpoint.post_as("application/x-www-form-urlencoded", &["token"], &[], form);
        let granted: Granted = call.read(async |answer| answer.json()).await?;
        if granted.access_token.is_empty() {
            return Err(failure("maskinporten gave an empty token"));
        }
        Ok(Token {
            header: header(format!("Bearer {}", granted.access_token))?,
            made,
            renew_after: Duration::from_secs(granted.expires_in / 4 * 3),
        })
    }
}

impl Upstream {
    pub(super) fn platform_token(&self) -> Lookup<Credential> {
        let Some(signer) = &self.platform else { return Ok(None) };
        let mut kept = signer.token.lock().unwrap_or_else(PoisonError::into_inner);
        let made = Now::read();
        if kept.as_ref().is_none_or(|token| token.is_due(made)) {
            let now = made.unix_seconds();
            let claims = json!({"iss": "platform", "aud": "platform.altinn.no", "urn:altinn:app": "authorization",
                "iat": now, "nbf": now.saturating_sub(5), "exp": now + 300});
            let header =
                header(sign(&signer.key, &json!({"alg": "RS256", "typ": "JWT"}), &claims)?)?;
            *kept = Some(Token { header, made, renew_after: Duration::from_secs(240) });
        }
        let name = HeaderName::from_static("platformaccesstoken");
        Ok(kept.as_ref().map(|token| (name, token.header.clone())))
    }

    pub(super) async fn maskinporten_token(&self) -> Lookup<Credential> {
        let Some(client) = &self.maskinporten else { return Ok(None) };
        let seen = client.failures.load(Relaxed);
        let mut kept = client.token.lock().await;
        if kept.as_ref().is_none_or(|token| token.is_due(Now::read())) {
            // Callers that waited for a failed call share its failure. Each trying in turn would take too long.
            if client.failures.load(Relaxed) != seen {
                return Err(failure("maskinporten gave no token"));
            }
            *kept = Some(
                client.fetch().await.inspect_err(|_| _ = client.failures.fetch_add(1, Relaxed))?,
            );
        }
        Ok(kept.as_ref().map(|token| (AUTHORIZATION, token.header.clone())))
    }
}

fn read_key(path: &Path) -> Result<RsaKeyPair, SetupError> {
    let refuse = |cause: String| SetupError::new(format_args!("{}: {cause}", path.display()));
    let bytes = std::fs::read(path).map_err(|error| refuse(error.to_string()))?;
    let text = pdp_xacml::decode(&bytes).map_err(|error| refuse(error.to_string()))?;
    let key = match PrivateKeyDer::from_pem_slice(text.as_bytes()) {
        Ok(PrivateKeyDer::Pkcs1(key)) => RsaKeyPair::from_der(key.secret_pkcs1_der()),
        Ok(PrivateKeyDer::Pkcs8(key)) => RsaKeyPair::from_pkcs8(key.secret_pkcs8_der()),
        _ => return Err(refuse("holds no RSA private key in PEM".into())),
    };
    key.map_err(|error| refuse(format!("not an RSA key of 2,048 to 4,096 bits ({error})")))
}

fn sign(key: &RsaKeyPair, header: &Value, claims: &Value) -> Lookup<String> {
    let signed =
        format!("{}.{}", BASE64.encode(header.to_string()), BASE64.encode(claims.to_string()));
    let mut signature = vec![0; key.public().modulus_len()];
    key.sign(&RSA_PKCS1_SHA256, &SystemRandom::new(), signed.as_bytes(), &mut signature)
        .map_err(|_| failure("a token could not be signed"))?;
    Ok(format!("{signed}.{}", BASE64.encode(signature)))
}

fn header(token: String) -> Lookup<HeaderValue> {
    token.try_into().map_err(|_| failure("a token is not fit for a header"))
}
