//! The server as its users meet it: through sockets, files and processes.
#![cfg(test)]

mod client;
mod process;
mod question;
mod world;

mod check;
mod demo;
mod eval;
mod lifecycle;
mod reload;
mod rest_profile;
mod routes;
mod shared;
mod startup;
