//! The enforcement point: its parts alone, then against scripted and real servers.
#![cfg(test)]

#[path = "../../examples/form-app/app.rs"]
mod app;
mod claims;
mod client;
mod demo;
mod enforce;
mod form_app;
mod layer;
mod scripted;
