//! A server in front of simulated upstreams.

use std::time::Duration;

use pdp_loadtest::upstreams::{self, Upstreams};
use pdp_server::{Config, Server, Source, UpstreamConfig};
use serde_json::Value;

use crate::client::Client;
use crate::proxy::Proxy;
use crate::question::{self, Question};
use crate::world::{self, Directory};

pub(crate) const AUTHORIZE: &str = "/authorization/api/v1/authorize";

pub(crate) struct Rig {
    pub(crate) client: Client,
    pub(crate) server: Server,
    proxy: Option<Proxy>,
    pub(crate) upstreams: Upstreams,
    /// What the upstreams answer from.
    pub(crate) data: Directory,
    _own: Directory,
}

/// A rig before it starts.
pub(crate) struct Plan {
    pub(crate) server: Config,
    pub(crate) simulator: upstreams::Config,
    pub(crate) data: Directory,
    pub(crate) own: Directory,
    /// Its base is filled in at the start.
    pub(crate) upstream: UpstreamConfig,
}

impl Rig {
    pub(crate) fn new() -> Self {
        Self::with(|_| {})
    }

    pub(crate) fn with(adjust: impl FnOnce(&mut Plan)) -> Self {
        Self::start(adjust, false)
    }

    /// With a [`Proxy`] between the server and the upstreams.
    pub(crate) fn proxied(adjust: impl FnOnce(&mut Plan)) -> Self {
        Self::start(adjust, true)
    }

    pub(crate) fn proxy(&self) -> &Proxy {
        self.proxy.as_ref().unwrap()
    }

    fn start(adjust: impl FnOnce(&mut Plan), has_proxy: bool) -> Self {
        let mut upstream = UpstreamConfig::new("http://127.0.0.1".parse().unwrap());
        // A busy machine must not pass for an outage.
        upstream.timeout = Duration::from_secs(20);
        let (data, own) = (world::upstream(), world::own());
        let simulator = upstreams::Config::new(data.path());
        let mut plan = Plan { server: Config::on_free_port(), simulator, data, own, upstream };
        // An unoptimized build takes a second to make and drop a cache of the default size.
        plan.server.cache.entries = 1 << 15;
        adjust(&mut plan);

        let Plan { mut server, simulator, data, own, mut upstream } = plan;
        let upstreams =
            Upstreams::start(upstreams::Config { data: data.path().into(), ..simulator }).unwrap();
        let proxy = has_proxy.then(|| Proxy::start(upstreams.url()));
        upstream.base =
            proxy.as_ref().map_or(upstreams.url(), |it| it.url.clone()).parse().unwrap();
        server.upstream = Some(upstream);
        let server = Server::start(&server, Source::Directory(own.path().into())).unwrap();
        let client = Client::new(format!("http://{}", server.address()));
        Self { client, server, proxy, upstreams, data, _own: own }
    }

    pub(crate) fn result(&self, question: &Question) -> Value {
        self.client.post(AUTHORIZE, &question.body()).json()["response"][0].take()
    }

    pub(crate) fn ask(&self, question: &Question) -> String {
        self.result(question)["decision"].as_str().unwrap().to_owned()
    }

    pub(crate) fn ask_all(&self, questions: &[Question]) -> Vec<String> {
        let answer = self.client.post(AUTHORIZE, &question::batch(questions)).json();
        let results = answer["response"].as_array().unwrap().iter();
        results.map(|result| result["decision"].as_str().unwrap().to_owned()).collect()
    }

    /// Replaces a table of the upstreams, and returns when they answer from it.
    pub(crate) fn change(&self, table: &str, rows: impl IntoIterator<Item = Value>) {
        self.data.table(table, rows);
        self.upstreams.reload().unwrap();
    }

    #[track_caller]
    pub(crate) fn invalidate(&self, what: &Value) {
        let reply = self.client.post("/admin/invalidate", what);
        assert!((200..300).contains(&reply.status), "{reply:?}");
    }

    /// The sum of the series that begin with `prefix`.
    pub(crate) fn metric(&self, prefix: &str) -> u64 {
        let text = self.client.get("/metrics").text;
        let lines = text.lines().filter(|line| line.starts_with(prefix));
        lines.map(|line| line.rsplit(' ').next().unwrap().parse::<u64>().unwrap()).sum()
    }
}
