//! How `pdp-loadtest` reaches a server, and with which credentials.
#![cfg(test)]

mod answers;
mod harness;
mod http2;
mod mock;
mod requests;
mod tls;
mod token_command;
mod token_file;
