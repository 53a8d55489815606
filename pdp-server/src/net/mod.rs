//! Listeners, connections, TLS and quotas. Each request goes to a [`Handler`], so nothing here
//! knows the routes.

mod activity;
mod connection;
mod connections;
mod discard;
mod handler;
mod listeners;
mod network;
mod payload;
mod quota;
mod tls;
pub mod transport;
mod watched;

pub(crate) use self::connections::serve;
pub(crate) use self::handler::Handler;
pub(crate) use self::listeners::{Listeners, Port};
pub(crate) use self::network::Network;
pub(crate) use self::payload::{Payload, guarded};
pub(crate) use self::quota::{Quota, Share};
pub(crate) use self::tls::tls_acceptor;
