//! The server as its users meet it: through sockets, files and processes.
#![cfg(test)]

mod client;
mod process;
mod question;
mod world;

mod auth;
mod check;
mod demo;
mod eval;
mod help;
mod lifecycle;
mod maskinporten;
mod openapi;
mod queries;
mod reload;
mod rest_profile;
mod routes;
mod shared;
mod startup;
mod stores;
mod telemetry;
mod upload;
