//! The data directory, through real files.
#![cfg(test)]

#[cfg(unix)]
mod extent;
mod half_written;
mod library;
mod policies;
mod reload;
mod rows;
mod seal;
mod site;
#[cfg(unix)]
mod symlinks;
#[cfg(unix)]
mod watch;
