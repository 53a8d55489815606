//! Reading a JSON Web Key Set.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use ring::signature::{self, RsaPublicKeyComponents, UnparsedPublicKey};
use serde::Deserialize;
use serde_json::Value;

use crate::algorithm::Algorithm;

/// Bounds the work for a token without a key id, which is tried against every key.
const MAX_KEYS: usize = 100;

/// A public key, and the only algorithms that it may be used with.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Key {
    pub(crate) id: Option<String>,
    pub(crate) algorithms: Vec<Algorithm>,
    material: Material,
}

#[derive(Clone, PartialEq, Eq)]
enum Material {
    Rsa { modulus: Vec<u8>, exponent: Vec<u8> },
    EllipticPoint(Vec<u8>),
    Edwards(Vec<u8>),
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error("not a JSON Web Key Set: {0}")]
    Json(#[from] serde_json::Error),
    #[error("more than {MAX_KEYS} keys")]
    TooMany,
    #[error("no key that can verify a signature")]
    NoKeys,
}

#[derive(Debug, thiserror::Error)]
enum Unusable {
    #[error(transparent)]
    Json(#[from] serde_json::Error),
    #[error("it is not meant for verifying signatures")]
    Purpose,
    #[error("only RSA, P-256, P-384 and Ed25519 keys are accepted")]
    Type,
    #[error("its alg is not a signature algorithm for its type")]
    Algorithm,
    #[error("its {0} is missing, not base64, or not a possible value")]
    Member(&'static str),
    #[error("its modulus has {0} bits, not 2048 to 8192")]
    Size(usize),
}

// Unknown members are ignored, as the standard demands.
#[derive(Deserialize)]
struct Document {
    keys: Vec<Value>,
}

#[derive(Deserialize)]
struct Jwk {
    kty: String,
    kid: Option<String>,
    #[serde(rename = "use")]
    purpose: Option<String>,
    key_ops: Option<Vec<String>>,
    alg: Option<String>,
    // A key of one type uses only some of these, and the others may hold anything.
    crv: Option<Value>,
    n: Option<Value>,
    e: Option<Value>,
    x: Option<Value>,
    y: Option<Value>,
}

/// The usable keys, which may be none. Each of the others gets a warning that names `origin`.
pub(crate) fn read(text: &str, origin: &str) -> Result<Vec<Key>, Error> {
    let Document { keys } = serde_json::from_str(text)?;
    if keys.len() > MAX_KEYS {
        return Err(Error::TooMany);
    }
    let usable = keys.iter().zip(1..).filter_map(|(jwk, number)| {
        Key::read(jwk)
            .inspect_err(|cause| tracing::warn!("{origin}: skipping key number {number}: {cause}"))
            .ok()
    });
    Ok(usable.collect())
}

impl Key {
    fn read(jwk: &Value) -> Result<Self, Unusable> {
        let jwk = Jwk::deserialize(jwk)?;
        if jwk.purpose.as_ref().is_some_and(|purpose| purpose != "sig")
            || jwk.key_ops.as_ref().is_some_and(|ops| !ops.iter().any(|op| op == "verify"))
        {
            return Err(Unusable::Purpose);
        }
        let (material, allowed) = match (jwk.kty.as_str(), jwk.crv.as_ref().and_then(Value::as_str))
        {
            ("RSA", _) => (jwk.rsa()?, Algorithm::RSA),
            ("EC", Some("P-256")) => (jwk.point(32)?, &[Algorithm::ES256][..]),
            ("EC", Some("P-384")) => (jwk.point(48)?, &[Algorithm::ES384][..]),
            ("OKP", Some("Ed25519")) => {
                (Material::Edwards(coordinate("x", &jwk.x, 32)?), &[Algorithm::EdDSA][..])
            }
            _ => return Err(Unusable::Type),
        };
        let algorithms = match jwk.alg.as_deref().map(Algorithm::from_name) {
            None => allowed.to_vec(),
            Some(Some(named)) if allowed.contains(&named) => vec![named],
            Some(_) => return Err(Unusable::Algorithm),
        };
        Ok(Self { id: jwk.kid, algorithms, material })
    }

    /// Whether `signed` is this key's signature of `message`, made with `algorithm`.
    pub(crate) fn verifies(&self, algorithm: Algorithm, message: &[u8], signed: &[u8]) -> bool {
        let verified = match (&self.material, algorithm) {
            (Material::Rsa { modulus, exponent }, _) => {
                let parameters = match algorithm {
                    Algorithm::RS256 => &signature::RSA_PKCS1_2048_8192_SHA256,
                    Algorithm::RS384 => &signature::RSA_PKCS1_2048_8192_SHA384,
                    Algorithm::RS512 => &signature::RSA_PKCS1_2048_8192_SHA512,
                    Algorithm::PS256 => &signature::RSA_PSS_2048_8192_SHA256,
                    Algorithm::PS384 => &signature::RSA_PSS_2048_8192_SHA384,
                    Algorithm::PS512 => &signature::RSA_PSS_2048_8192_SHA512,
                    _ => return false,
                };
                let key = RsaPublicKeyComponents { n: modulus, e: exponent };
                key.verify(parameters, message, signed)
            }
            (Material::EllipticPoint(point), Algorithm::ES256) => {
                UnparsedPublicKey::new(&signature::ECDSA_P256_SHA256_FIXED, point)
                    .verify(message, signed)
            }
            (Material::EllipticPoint(point), Algorithm::ES384) => {
                UnparsedPublicKey::new(&signature::ECDSA_P384_SHA384_FIXED, point)
                    .verify(message, signed)
            }
            (Material::Edwards(point), Algorithm::EdDSA) => {
                UnparsedPublicKey::new(&signature::ED25519, point).verify(message, signed)
            }
            _ => return false,
        };
        verified.is_ok()
    }
}

impl Jwk {
    fn rsa(&self) -> Result<Material, Unusable> {
        let (modulus, exponent) = (odd_number("n", &self.n)?, odd_number("e", &self.e)?);
        let bits = modulus.len() * 8 - modulus.first().map_or(0, |it| it.leading_zeros() as usize);
        if !(2048..=8192).contains(&bits) {
            return Err(Unusable::Size(bits));
        }
        if exponent == [1] || exponent.len() > 4 {
            return Err(Unusable::Member("e"));
        }
        Ok(Material::Rsa { modulus, exponent })
    }

    fn point(&self, length: usize) -> Result<Material, Unusable> {
        const UNCOMPRESSED: u8 = 4;
        let (x, y) = (coordinate("x", &self.x, length)?, coordinate("y", &self.y, length)?);
        Ok(Material::EllipticPoint([vec![UNCOMPRESSED], x, y].concat()))
    }
}

fn odd_number(name: &'static str, text: &Option<Value>) -> Result<Vec<u8>, Unusable> {
    let digits: Vec<_> = bytes(text).into_iter().flatten().skip_while(|&it| it == 0).collect();
    Some(digits).filter(|it| it.last().is_some_and(|it| it % 2 == 1)).ok_or(Unusable::Member(name))
}

fn coordinate(name: &'static str, text: &Option<Value>, size: usize) -> Result<Vec<u8>, Unusable> {
    bytes(text).filter(|bytes| bytes.len() == size).ok_or(Unusable::Member(name))
}

/// The standard asks for base64url, and Altinn writes padded base64.
fn bytes(text: &Option<Value>) -> Option<Vec<u8>> {
    let text = text.as_ref()?.as_str()?.trim_end_matches('=').replace('+', "-").replace('/', "_");
    URL_SAFE_NO_PAD.decode(text).ok()
}
