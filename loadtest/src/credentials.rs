//! Throw-away credentials, so that a server under test can run with tokens on.

use std::fs::{self, DirBuilder};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::thread;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, EncodingKey};
use ring::rand::SystemRandom;
use ring::signature::{RSA_PKCS1_SHA256, RsaKeyPair};
use rsa::pkcs1::EncodeRsaPrivateKey;
use serde_json::json;

/// The token's `iss`, which the server needs as `--issuer`.
pub(crate) const ISSUER: &str = "pdp-loadtest";

const LIFETIME_SECONDS: u64 = 24 * 60 * 60;

/// A key set, tokens that it verifies, and an API key. The private key is not kept.
pub(crate) struct Credentials {
    key_set: String,
    /// One a line.
    tokens: String,
    api_key: String,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum CredentialsError {
    #[error("cannot make a key: {0}")]
    Key(String),
    #[error("cannot sign the token: {0}")]
    Token(String),
    #[error("{}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
}

impl Credentials {
    pub(crate) fn generate(token_count: usize) -> Result<Self, CredentialsError> {
        let key = rsa::PrivateKey::new(&mut getrandom::SysRng, 2048).map_err(no_key)?;
        let key = key.to_pkcs1_der().map_err(no_key)?;
        let public =
            Jwk::from_encoding_key(&EncodingKey::from_rsa_der(key.as_bytes()), Algorithm::RS256);
        let mut public = public.map_err(no_key)?;
        public.common.key_id = Some(random_word()?);
        let header = json!({ "typ": "JWT", "alg": "RS256", "kid": public.common.key_id });
        let signer = Signer {
            key: RsaKeyPair::from_der(key.as_bytes()).map_err(no_key)?,
            header: URL_SAFE_NO_PAD.encode(header.to_string()),
            expiry: jsonwebtoken::get_current_timestamp() + LIFETIME_SECONDS,
        };
        Ok(Self {
            key_set: json!({ "keys": [public] }).to_string(),
            tokens: signer.tokens(token_count)?.join("\n"),
            api_key: random_word()?,
        })
    }

    /// Writes `jwks.json`, `token` and `api-key`, or nothing if one of them is there already.
    pub(crate) fn save(&self, directory: &Path) -> Result<(), CredentialsError> {
        let refuse = |path: &Path, cause| CredentialsError::Write { path: path.to_owned(), cause };
        let files =
            [("jwks.json", &self.key_set), ("token", &self.tokens), ("api-key", &self.api_key)]
                .map(|(name, text)| (directory.join(name), text));
        // Never overwrite these files: they might be a real server's credentials.
        if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
            return Err(refuse(path, io::Error::other("it exists, and is never overwritten")));
        }
        let mut builder = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(directory).map_err(|cause| refuse(directory, cause))?;
        files.iter().try_for_each(|(path, text)| {
            write_private(path, text).map_err(|cause| refuse(path, cause))
        })
    }
}

/// Signs with ring and a key that is parsed once, which is several times as fast as `jsonwebtoken`.
struct Signer {
    key: RsaKeyPair,
    header: String,
    expiry: u64,
}

impl Signer {
    /// Tokens for users 1 to `count`, signed on all cores.
    fn tokens(&self, count: usize) -> Result<Vec<String>, CredentialsError> {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let users: Vec<_> = (1..=count).collect();
        thread::scope(|scope| {
            let mut threads = Vec::new();
            for part in users.chunks(count.div_ceil(cores).max(1)) {
                let sign = || part.iter().map(|&user| self.token(user)).collect::<Vec<_>>();
                threads.push(thread::Builder::new().spawn_scoped(scope, sign).map_err(no_token)?);
            }
            let signed = threads.into_iter().map(|thread| thread.join());
            signed
                .flat_map(|it| it.unwrap_or_else(|_| vec![Err(no_token("a thread failed"))]))
                .collect()
        })
    }

    fn token(&self, user: usize) -> Result<String, CredentialsError> {
        let claims = json!({
            "iss": ISSUER,
            "sub": format!("user-{user}"),
            "exp": self.expiry,
            "scope": "altinn:authorization/authorize pdp:admin",
            "urn:altinn:app": "studio.designer",
        });
        let text = format!("{}.{}", self.header, URL_SAFE_NO_PAD.encode(claims.to_string()));
        let mut signature = vec![0; self.key.public().modulus_len()];
        self.key
            .sign(&RSA_PKCS1_SHA256, &SystemRandom::new(), text.as_bytes(), &mut signature)
            .map_err(no_token)?;
        Ok(format!("{text}.{}", URL_SAFE_NO_PAD.encode(signature)))
    }
}

fn write_private(path: &Path, line: &str) -> io::Result<()> {
    let mut options = fs::File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    writeln!(options.write(true).create_new(true).open(path)?, "{line}")
}

fn random_word() -> Result<String, CredentialsError> {
    let mut bytes = [0; 24];
    getrandom::fill(&mut bytes).map_err(no_key)?;
    Ok(URL_SAFE_NO_PAD.encode(bytes))
}

fn no_key(cause: impl ToString) -> CredentialsError {
    CredentialsError::Key(cause.to_string())
}

fn no_token(cause: impl ToString) -> CredentialsError {
    CredentialsError::Token(cause.to_string())
}
