//! Altinn's flow, rule by rule, on a data directory of its own.
#![cfg(test)]

mod delegations;
mod explain;
mod identity;
mod messages;
mod multiple;
mod rules;
mod world;
