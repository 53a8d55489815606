//! Generated worlds: their files, and their answers against the real server.
#![cfg(test)]

mod answers;
mod files;
