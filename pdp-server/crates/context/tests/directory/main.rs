//! The data directory, through real files.
#![cfg(test)]

mod facts;
mod policies;
mod reload;
mod rows;
mod site;
#[cfg(unix)]
mod symlinks;
#[cfg(unix)]
mod watch;
