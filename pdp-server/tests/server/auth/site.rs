//! A server on the demo world that checks tokens against a JWKS file.

use std::net::SocketAddr;

use pdp_server::{Authentication, Config, KeySource, Server, Source, TokenSettings};
use serde_json::Value;

use super::call::{Answer, Call};
use super::signer::{FIRST, ISSUER, key_set};
use crate::world::World;

pub(super) const JWKS: &str = "jwks.json";

pub(super) struct Site {
    pub(super) address: SocketAddr,
    pub(super) server: Server,
    pub(super) secrets: World,
    pub(super) data: World,
}

impl Site {
    pub(super) fn new() -> Self {
        Self::with(|_, _, _| {})
    }

    pub(super) fn with_keys(keys: &[Value]) -> Self {
        Self::with(|secrets, _, _| secrets.write(JWKS, key_set(keys)))
    }

    pub(super) fn with(adjust: impl FnOnce(&World, &mut Config, &mut TokenSettings)) -> Self {
        let (secrets, data) = (World::empty(), World::demo());
        secrets.write(JWKS, key_set(&[FIRST.altinn_jwk()]));
        let mut config = Config::on_free_port();
        let mut tokens = TokenSettings::new(KeySource::File(secrets.path(JWKS).into()), ISSUER);
        adjust(&secrets, &mut config, &mut tokens);
        config.authentication = Authentication::Tokens(tokens);
        let server = Server::start(&config, Source::Directory(data.root().into())).unwrap();
        Self { address: server.address(), server, secrets, data }
    }

    pub(super) fn authorize(&self, token: &str) -> Answer {
        Call::authorize(self.address).bearer(token).send()
    }
}
