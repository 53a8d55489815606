//! Bearer tokens and API keys that stay fresh through a run. A thread renews them, so a request
//! only loads a pointer.

mod arguments;
mod command;
mod file;
mod list;
mod renewal;

use std::path::Path;
use std::sync::Arc;

use arc_swap::{ArcSwap, Guard};

pub(crate) use arguments::TokenArguments;
use command::TokenCommand;
use file::{Lines, TokenFile};
pub(crate) use list::{TokenError, TokenList};
use renewal::Renewal;

/// One or more tokens. Clones share them, and renewal ends when the last clone is dropped.
#[derive(Clone)]
pub(crate) struct Tokens {
    current: Arc<ArcSwap<TokenList>>,
    _renewal: Option<Arc<Renewal>>,
}

impl Tokens {
    /// A token that never changes.
    pub(crate) fn fixed(token: &str) -> Result<Self, TokenError> {
        let current = Arc::new(ArcSwap::from_pointee(TokenList::of_one(token)?));
        Ok(Self { current, _renewal: None })
    }

    /// The tokens of a file that has one a line.
    pub(crate) fn all_in(path: &Path) -> Result<Self, TokenError> {
        Self::from_file(path, Lines::All)
    }

    /// The tokens as they are now. Do not hold the guard across an `await`.
    pub(crate) fn current(&self) -> Guard<Arc<TokenList>> {
        self.current.load()
    }

    fn from_file(path: &Path, lines: Lines) -> Result<Self, TokenError> {
        let (file, first) = TokenFile::open(path, lines)?;
        Self::renewed(first, move |current, stop| file.follow(current, stop))
    }

    fn from_command(mut command: TokenCommand) -> Result<Self, TokenError> {
        let first = command.first()?;
        Self::renewed(first, move |current, stop| command.repeat(current, stop))
    }

    fn renewed(
        first: TokenList,
        renew: impl FnOnce(&ArcSwap<TokenList>, &renewal::Stop) + Send + 'static,
    ) -> Result<Self, TokenError> {
        first.warn_if_expired();
        let current = Arc::new(ArcSwap::from_pointee(first));
        let shared = Arc::clone(&current);
        let renewal =
            Renewal::start(move |stop| renew(&shared, stop)).map_err(TokenError::Thread)?;
        Ok(Self { current, _renewal: Some(Arc::new(renewal)) })
    }
}
