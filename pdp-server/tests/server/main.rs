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
#[cfg(target_os = "linux")]
mod faults;
mod following;
mod forms;
#[cfg(target_os = "linux")]
mod half_written;
mod help;
mod lifecycle;
mod limits;
mod maskinporten;
mod openapi;
mod ordinary;
mod outbound;
mod queries;
mod reload;
mod rest_profile;
mod routes;
mod seal;
mod shared;
mod startup;
mod stays_text;
#[cfg(feature = "stores")]
mod stores;
mod telemetry;
mod upload;
mod warnings;
