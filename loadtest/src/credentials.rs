//! Throw-away credentials, so that a server under test can run with tokens on.

use std::fs::{self, DirBuilder};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use rsa::pkcs1::EncodeRsaPrivateKey;
use serde_json::json;

/// The token's `iss`, which the server needs as `--issuer`.
pub(crate) const ISSUER: &str = "pdp-loadtest";

const LIFETIME_SECONDS: u64 = 24 * 60 * 60;

/// A key set, a token that it verifies, and an API key. The private key is not kept.
pub(crate) struct Credentials {
    key_set: String,
    token: String,
    api_key: String,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum CredentialsError {
    #[error("cannot make a key: {0}")]
    Key(String),
    #[error("cannot sign the token: {0}")]
    Token(#[from] jsonwebtoken::errors::Error),
    #[error("{}: {cause}", path.display())]
    Write { path: PathBuf, cause: io::Error },
}

impl Credentials {
    pub(crate) fn generate() -> Result<Self, CredentialsError> {
        let key = rsa::PrivateKey::new(&mut getrandom::SysRng, 2048).map_err(no_key)?;
        let key = EncodingKey::from_rsa_der(key.to_pkcs1_der().map_err(no_key)?.as_bytes());
        let mut public = Jwk::from_encoding_key(&key, Algorithm::RS256)?;
        let mut header = Header::new(Algorithm::RS256);
        header.kid = Some(random_word()?);
        public.common.key_id.clone_from(&header.kid);
        let claims = json!({
            "iss": ISSUER,
            "exp": jsonwebtoken::get_current_timestamp() + LIFETIME_SECONDS,
            "scope": "altinn:authorization/authorize pdp:admin",
            "urn:altinn:app": "studio.designer",
        });
        Ok(Self {
            key_set: json!({ "keys": [public] }).to_string(),
            token: jsonwebtoken::encode(&header, &claims, &key)?,
            api_key: random_word()?,
        })
    }

    /// Writes `jwks.json`, `token` and `api-key`, or nothing if one of them is there already.
    pub(crate) fn save(&self, directory: &Path) -> Result<(), CredentialsError> {
        let refuse = |path: &Path, cause| CredentialsError::Write { path: path.to_owned(), cause };
        let files =
            [("jwks.json", &self.key_set), ("token", &self.token), ("api-key", &self.api_key)]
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
