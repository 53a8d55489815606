//! Reads a server's `/metrics`.

use std::collections::HashMap;
use std::time::Duration;

use pdp_context::outbound;
use reqwest::{Client, Url};
use tokio::runtime::{Builder, Runtime};

const SCRAPE_TIMEOUT: Duration = Duration::from_secs(5);

/// The value of each series, summed over its labels.
pub(crate) type Samples = HashMap<String, f64>;

pub(crate) struct Scraper {
    pub(crate) url: Url,
    client: Client,
    runtime: Runtime,
}

impl Scraper {
    pub(crate) fn new(base: &str) -> Result<Self, String> {
        let base = base.trim_end_matches('/');
        let root = base.split_once("/authorization/api/v1").map_or(base, |it| it.0);
        let url = Url::parse(&format!("{root}/metrics")).map_err(|it| it.to_string())?;
        let runtime =
            Builder::new_current_thread().enable_all().build().map_err(|it| it.to_string())?;
        let client = outbound::client_for(&url).timeout(SCRAPE_TIMEOUT).build();
        Ok(Self { url, client: client.map_err(|it| it.to_string())?, runtime })
    }

    pub(crate) fn read(&self) -> Result<Samples, String> {
        let scrape = async {
            self.client.get(self.url.clone()).send().await?.error_for_status()?.text().await
        };
        let mut samples = Samples::new();
        for (name, value) in
            self.runtime.block_on(scrape).map_err(outbound::describe)?.lines().filter_map(sample)
        {
            *samples.entry(name.to_owned()).or_default() += value;
        }
        Ok(samples)
    }
}

fn sample(line: &str) -> Option<(&str, f64)> {
    let (name, rest) = line.split_once([' ', '{']).filter(|it| !it.0.starts_with('#'))?;
    let value: f64 = rest.rsplit('}').next()?.split_whitespace().next()?.parse().ok()?;
    value.is_finite().then_some((name, value))
}
