//! The engine through its public interface: XML and JSON in, decisions out.
#![cfg(test)]

mod author;
mod decisions;
mod functions;
mod functions_notation;
mod functions_regexp;
mod functions_request;
mod functions_types;
mod functions_work;
mod lenient;
mod loading;
mod requests;
mod xpath;
