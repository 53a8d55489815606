//! Altinn's flow, rule by rule, on a data directory of its own.
#![cfg(test)]

mod delegations;
mod messages;
mod rules;
mod world;
