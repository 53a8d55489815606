//! The flags that say how a server is reached, and with which credentials.

use std::path::{Path, PathBuf};

use pdp_server::cli::secret_in;

use crate::run::{RunError, Target};

#[derive(Debug, clap::Args)]
pub(super) struct TargetArguments {
    /// A file with the bearer token to send
    #[arg(long, value_name = "FILE", env = "PDP_TOKEN_FILE")]
    token_file: Option<PathBuf>,

    /// A file whose first key is sent as Ocp-Apim-Subscription-Key
    #[arg(long, value_name = "FILE", env = "PDP_API_KEY_FILE")]
    api_key_file: Option<PathBuf>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum TargetError {
    #[error("{}: {cause}", path.display())]
    Secret { path: PathBuf, cause: String },
    #[error(transparent)]
    Run(#[from] RunError),
}

impl TargetArguments {
    pub(super) fn targets(&self, urls: &[&str]) -> Result<Vec<Target>, TargetError> {
        let token = self.token_file.as_deref().map(secret).transpose()?;
        let api_key = self.api_key_file.as_deref().map(secret).transpose()?;
        let targets = urls.iter().map(|url| Target::new(url, token.as_deref(), api_key.as_deref()));
        Ok(targets.collect::<Result<_, _>>()?)
    }
}

fn secret(path: &Path) -> Result<String, TargetError> {
    let refuse = |cause: String| TargetError::Secret { path: path.to_owned(), cause };
    let bytes = std::fs::read(path).map_err(|error| refuse(error.to_string()))?;
    let text = pdp_xacml::decode(&bytes).map_err(|error| refuse(error.to_string()))?;
    let secret = secret_in(&text).ok_or_else(|| refuse("it is empty".into()))?;
    if !secret.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(refuse("a token or an API key is one word of printable ASCII".into()));
    }
    Ok(secret.to_owned())
}
