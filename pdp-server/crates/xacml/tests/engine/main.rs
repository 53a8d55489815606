//! The engine through its public interface: XML and JSON in, decisions out.
#![cfg(test)]

mod author;
mod decisions;
mod loading;
mod requests;
mod xpath;
