//! The server's ports, and which routes each serves.

use std::net::SocketAddr;
use std::{future, iter};

use pdp_tokens::Authentication;
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Runtime;

use super::transport;
use crate::config::{Config, DecisionRoute};
use crate::start_error::StartError;

/// The routes that a port serves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Port {
    Everything,
    AllButDecision,
    /// `/decision`, and the probes that a load balancer in front of it needs.
    Decision,
}

pub(crate) struct Listeners {
    main: Listener,
    decision: Option<Listener>,
}

struct Listener {
    socket: TcpListener,
    address: SocketAddr,
    port: Port,
}

impl Listeners {
    pub(crate) fn bind(runtime: &Runtime, config: &Config) -> Result<Self, StartError> {
        let bind = |address, port| {
            transport::listen(runtime, address)
                .and_then(|socket| Ok(Listener { address: socket.local_addr()?, socket, port }))
                .map_err(|cause| StartError::Listen { address, cause })
        };
        let (port, apart) = match config.decision_route {
            DecisionRoute::Shared => (Port::Everything, None),
            DecisionRoute::Apart(address) => (Port::AllButDecision, Some(address)),
            DecisionRoute::Off => (Port::AllButDecision, None),
        };
        let main = bind(config.listen, port)?;
        let decision = apart.map(|address| bind(address, Port::Decision)).transpose()?;
        exposures(config).for_each(|warning| tracing::warn!("{warning}"));
        Ok(Self { main, decision })
    }

    /// The main address, and that of `/decision` if it has one of its own.
    pub(crate) fn addresses(&self) -> (SocketAddr, Option<SocketAddr>) {
        (self.main.address, self.decision.as_ref().map(|listener| listener.address))
    }

    /// Waits for the next connection on any port. Cancelling loses none.
    pub(crate) async fn accept(&self) -> (TcpStream, Port) {
        let accept = async |listener: Option<&Listener>| match listener {
            Some(listener) => (transport::accept(&listener.socket).await, listener.port),
            None => future::pending().await,
        };
        tokio::select! {
            accepted = accept(Some(&self.main)) => accepted,
            accepted = accept(self.decision.as_ref()) => accepted,
        }
    }

    /// Closes the ports, and gives the connections that were waiting to be accepted.
    pub(crate) fn close(self) -> Vec<(TcpStream, Port)> {
        let mut waiting = Vec::new();
        for Listener { socket, port, .. } in iter::once(self.main).chain(self.decision) {
            // Ask the kernel directly, because the runtime may not have seen the latest connections.
            let Ok(socket) = socket.into_std() else { continue };
            let accepted = socket.incoming().take(2 * transport::BACKLOG as usize);
            let accepted: Vec<_> = accepted.map_while(Result::ok).collect();
            drop(socket);
            waiting.extend(accepted.into_iter().filter_map(|stream| {
                stream.set_nonblocking(true).ok()?;
                Some((TcpStream::from_std(stream).ok()?, port))
            }));
        }
        waiting
    }
}

/// A warning for each route that other machines can use without a token or an API key.
fn exposures(config: &Config) -> impl Iterator<Item = String> {
    let exposed = |address: &SocketAddr| !address.ip().is_loopback();
    let decision = match config.decision_route {
        DecisionRoute::Shared => Some(config.listen),
        DecisionRoute::Apart(address) => Some(address),
        DecisionRoute::Off => None,
    };
    let decision = decision.filter(|it| exposed(it) && config.api_key_file.is_none()).map(|it| {
        format!(
            "/decision takes no token, so anyone who reaches {it} may use it; \
             see --api-key-file, --decision-listen and --no-decision-route"
        )
    });
    let tokenless = config.authentication == Authentication::Off && exposed(&config.listen);
    let rest = tokenless.then(|| {
        format!(
            "no token is asked for, so anyone who reaches {} may upload policies",
            config.listen
        )
    });
    decision.into_iter().chain(rest)
}

#[cfg(test)]
mod tests {
    use pdp_tokens::{KeySource, TokenSettings};

    use super::*;

    #[test]
    fn a_route_that_is_open_off_loopback_gets_a_warning() {
        let warnings = |config: &Config| exposures(config).collect::<Vec<_>>().join("\n");
        let (local, public) = (Config::on_free_port(), "0.0.0.0:1".parse().unwrap());
        assert_eq!(warnings(&local), "");
        assert!(warnings(&Config { listen: public, ..local.clone() }).contains("upload policies"));

        let tokens = Authentication::Tokens(TokenSettings::new(KeySource::File("k".into()), "i"));
        let mut config = Config { listen: public, authentication: tokens, ..local.clone() };
        for (route, warns) in [
            (DecisionRoute::Off, false),
            (DecisionRoute::Apart(local.listen), false),
            (DecisionRoute::Apart(public), true),
            (DecisionRoute::Shared, true),
        ] {
            config.decision_route = route;
            assert_eq!(warnings(&config).contains("/decision takes no token"), warns, "{route:?}");
        }
        assert_eq!(warnings(&Config { api_key_file: Some("k".into()), ..config }), "");
    }
}
