//! An RSA key that is made as the tests run, and tokens.

use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use rsa::pkcs1::EncodeRsaPrivateKey;
use serde_json::{Value, json};

static KEY: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let key = rsa::PrivateKey::new(&mut getrandom::SysRng, 2048).unwrap();
    key.to_pkcs1_der().unwrap().as_bytes().to_vec()
});

pub(crate) fn pem() -> String {
    let lines: String = KEY.chunks(48).map(|line| STANDARD.encode(line) + "\n").collect();
    format!("-----BEGIN RSA PRIVATE KEY-----\n{lines}-----END RSA PRIVATE KEY-----\n")
}

fn jwk() -> Jwk {
    let mut jwk =
        Jwk::from_encoding_key(&EncodingKey::from_rsa_der(&KEY), Algorithm::RS256).unwrap();
    jwk.common.key_id = Some("test".to_owned());
    jwk
}

pub(crate) fn key_set() -> String {
    json!({ "keys": [jwk()] }).to_string()
}

/// It is good for an hour, unless `claims` say otherwise.
pub(crate) fn token(mut claims: Value) -> String {
    let hour = json!(jsonwebtoken::get_current_timestamp() + 3600);
    claims.as_object_mut().unwrap().entry("exp").or_insert(hour);
    let mut header = Header::new(Algorithm::RS256);
    header.kid = Some("test".to_owned());
    jsonwebtoken::encode(&header, &claims, &EncodingKey::from_rsa_der(&KEY)).unwrap()
}

/// The claims of a token that the key has signed for `audience`.
pub(crate) fn verified(token: &str, audience: &str) -> Value {
    let mut validation = Validation::new(Algorithm::RS256);
    validation.set_audience(&[audience]);
    jsonwebtoken::decode(token, &DecodingKey::from_jwk(&jwk()).unwrap(), &validation)
        .unwrap()
        .claims
}
