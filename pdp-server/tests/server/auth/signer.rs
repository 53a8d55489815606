//! Keys that are made as the tests run, and the tokens that they sign.

use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, EncodingKey};
use rcgen::KeyPair;
use rsa::pkcs1::EncodeRsaPrivateKey;
use serde_json::{Value, json};

pub(super) const ISSUER: &str = "https://issuer.invalid/";
pub(super) const SCOPE: &str = "altinn:authorization/authorize";

pub(super) static FIRST: LazyLock<Signer> = LazyLock::new(|| Signer::rsa("first"));
pub(super) static SECOND: LazyLock<Signer> = LazyLock::new(|| Signer::rsa("second"));

pub(super) fn now() -> u64 {
    jsonwebtoken::get_current_timestamp()
}

/// Claims that `/authorize` accepts, but for `changes`, in which null removes a claim.
pub(super) fn claims(changes: Value) -> Value {
    changed(json!({ "iss": ISSUER, "exp": now() + 3600, "scope": SCOPE }), changes)
}

pub(super) fn changed(mut object: Value, changes: Value) -> Value {
    let members = object.as_object_mut().unwrap();
    members.extend(changes.as_object().unwrap().clone());
    members.retain(|_, value| !value.is_null());
    object
}

pub(super) fn key_set(keys: &[Value]) -> String {
    json!({ "keys": keys }).to_string()
}

pub(super) fn part(json: &Value) -> String {
    URL_SAFE_NO_PAD.encode(json.to_string())
}

#[derive(Clone)]
pub(super) struct Signer {
    pub(super) id: Option<String>,
    pub(super) algorithm: Algorithm,
    pub(super) key: EncodingKey,
    public: Value,
}

impl Signer {
    fn rsa(id: &str) -> Self {
        let private = rsa::PrivateKey::new(&mut getrandom::SysRng, 2048).unwrap();
        let key = EncodingKey::from_rsa_der(private.to_pkcs1_der().unwrap().as_bytes());
        Self::new(id, Algorithm::RS256, key)
    }

    pub(super) fn curve(id: &str, algorithm: Algorithm) -> Self {
        let der = |kind| KeyPair::generate_for(kind).unwrap().serialize_der();
        let key = match algorithm {
            Algorithm::ES256 => EncodingKey::from_ec_der(&der(&rcgen::PKCS_ECDSA_P256_SHA256)),
            Algorithm::ES384 => EncodingKey::from_ec_der(&der(&rcgen::PKCS_ECDSA_P384_SHA384)),
            _ => {
                let pair = KeyPair::generate_for(&rcgen::PKCS_ED25519).unwrap();
                let x = URL_SAFE_NO_PAD.encode(pair.public_key_raw());
                let public = json!({ "kty": "OKP", "crv": "Ed25519", "x": x });
                let key = EncodingKey::from_ed_der(pair.serialized_der());
                return Self { id: Some(id.into()), algorithm, key, public };
            }
        };
        Self::new(id, algorithm, key)
    }

    fn new(id: &str, algorithm: Algorithm, key: EncodingKey) -> Self {
        let public = json!(Jwk::from_encoding_key(&key, algorithm).unwrap());
        Self { id: Some(id.into()), algorithm, key, public }
    }

    pub(super) fn named(&self, id: Option<&str>) -> Self {
        Self { id: id.map(Into::into), ..self.clone() }
    }

    pub(super) fn using(&self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self.clone() }
    }

    pub(super) fn jwk(&self) -> Value {
        changed(self.public.clone(), json!({ "kid": self.id, "use": "sig", "alg": null }))
    }

    /// As Altinn publishes a key: in padded base64.
    pub(super) fn altinn_jwk(&self) -> Value {
        let [n, e] = ["n", "e"].map(|name| STANDARD.encode(self.public_bytes(name)));
        changed(self.jwk(), json!({ "n": n, "e": e, "x5c": ["unread"] }))
    }

    pub(super) fn public_bytes(&self, name: &str) -> Vec<u8> {
        URL_SAFE_NO_PAD.decode(self.public[name].as_str().unwrap()).unwrap()
    }

    /// A token with [`claims`].
    pub(super) fn token(&self, changes: Value) -> String {
        self.token_with_header(json!({}), changes)
    }

    /// As [`Signer::token`], with more members in the header.
    pub(super) fn token_with_header(&self, members: Value, changes: Value) -> String {
        let header = changed(json!({ "alg": self.algorithm, "kid": self.id }), members);
        let message = format!("{}.{}", part(&header), part(&claims(changes)));
        let signature = jsonwebtoken::crypto::sign(message.as_bytes(), &self.key, self.algorithm);
        format!("{message}.{}", signature.unwrap())
    }

    pub(super) fn good_token(&self) -> String {
        self.token(json!({}))
    }
}
