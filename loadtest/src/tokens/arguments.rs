//! The flags that say where tokens and the API key come from.

use std::path::PathBuf;
use std::time::Duration;

use pdp_server::cli::positive_short_duration as positive;

use super::Tokens;
use super::command::TokenCommand;
use super::file::Lines;
use super::list::TokenError;

const TOKEN_FILE_VARIABLE: &str = "PDP_TOKEN_FILE";

#[derive(Debug, clap::Args)]
pub(crate) struct TokenArguments {
    /// A file with the bearer token to send, or with one a line for many users. It is read again
    /// when it changes
    #[arg(long, value_name = "FILE", env = TOKEN_FILE_VARIABLE)]
    token_file: Option<PathBuf>,

    /// A program, with its arguments, that prints one token a line. It is run without a shell,
    /// before the load and again before a token expires
    #[arg(long, value_name = "COMMAND")]
    token_command: Option<String>,

    /// Run the token command at least this often [default: 5m for tokens that are not JWTs]
    #[arg(long, value_name = "TIME", requires = "token_command", value_parser = positive)]
    token_refresh: Option<Duration>,

    /// How long the token command may take
    #[arg(long, value_name = "TIME", requires = "token_command", default_value = "60s", value_parser = positive)]
    token_timeout: Duration,

    /// A file whose first key is sent as Ocp-Apim-Subscription-Key. It is read again when it changes
    #[arg(long, value_name = "FILE", env = "PDP_API_KEY_FILE")]
    api_key_file: Option<PathBuf>,
}

impl TokenArguments {
    /// Gets the first tokens, and starts to renew them.
    pub(crate) fn tokens(&self) -> Result<Option<Tokens>, TokenError> {
        let Some(line) = &self.token_command else {
            return self
                .token_file
                .as_ref()
                .map(|it| Tokens::from_file(it, Lines::All))
                .transpose();
        };
        // The command wins over the variable, which clap's own check for conflicts would refuse.
        let from_variable = std::env::var_os(TOKEN_FILE_VARIABLE).map(PathBuf::from);
        if self.token_file.is_some() && self.token_file != from_variable {
            return Err(TokenError::TwoSources);
        }
        let command = TokenCommand::new(line, self.token_refresh, self.token_timeout)?;
        Tokens::from_command(command).map(Some)
    }

    /// Reads the API key, as a list of one, and starts to follow its file.
    pub(crate) fn api_key(&self) -> Result<Option<Tokens>, TokenError> {
        self.api_key_file.as_ref().map(|path| Tokens::from_file(path, Lines::First)).transpose()
    }
}
