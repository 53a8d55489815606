//! The flags of `serve` that name blob stores.

use std::path::PathBuf;
use std::time::Duration;
use std::{env, fmt, fs};

use pdp_stores::{Options, PolicyStoreConfig, SettingsError, Store};

// The values are plain strings and are checked later, because clap repeats a value that it refuses.
#[derive(clap::Args)]
#[command(next_help_heading = "Stores")]
pub(super) struct StoreArguments {
    /// Keep the apps' policies in az://CONTAINER[/PREFIX] or s3://BUCKET[/PREFIX], and follow its changes
    #[arg(long, env = "PDP_POLICY_STORE", value_name = "URL", hide_env_values = true)]
    policy_store: Option<String>,

    /// Set the policy store's endpoint, account or the like. Repeat it, or give one a line
    #[arg(long, env = "PDP_POLICY_STORE_OPTION", value_name = "KEY=VALUE", hide_env_values = true)]
    policy_store_option: Vec<String>,

    /// Read the policy store's options from this file, which is the place for its secrets
    #[arg(long, env = "PDP_POLICY_STORE_OPTIONS_FILE", value_name = "FILE")]
    policy_store_options_file: Option<PathBuf>,

    /// How often to list the policy store
    #[arg(long, env = "PDP_POLICY_STORE_INTERVAL", value_name = "TIME")]
    #[arg(default_value = "1s", value_parser = interval)]
    policy_store_interval: Duration,

    /// Read delegation policies on demand from az://CONTAINER[/PREFIX] or s3://BUCKET[/PREFIX]
    #[arg(long, env = "PDP_DELEGATION_STORE", value_name = "URL", hide_env_values = true)]
    delegation_store: Option<String>,

    /// Set the delegation store's endpoint, account or the like. Repeat it, or give one a line
    #[arg(long, env = "PDP_DELEGATION_STORE_OPTION", value_name = "KEY=VALUE")]
    #[arg(hide_env_values = true)]
    delegation_store_option: Vec<String>,

    /// Read the delegation store's options from this file, which is the place for its secrets
    #[arg(long, env = "PDP_DELEGATION_STORE_OPTIONS_FILE", value_name = "FILE")]
    delegation_store_options_file: Option<PathBuf>,
}

impl fmt::Debug for StoreArguments {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StoreArguments").finish_non_exhaustive()
    }
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error("{0}: {1}")]
    Settings(String, SettingsError),
    #[error("{}: cannot be read as a store's options: {}", .0.display(), .1)]
    File(PathBuf, String),
    #[error("options for {0} are given, but not {0} URL")]
    NoStore(&'static str),
    #[error("--demo keeps its data in memory, and takes no store")]
    Demo,
}

impl StoreArguments {
    pub(super) fn has_policy_store(&self) -> bool {
        self.policy_store.is_some()
    }

    pub(super) fn check_demo(&self, is_demo: bool) -> Result<(), Error> {
        let has_store = self.policy_store.is_some() || self.delegation_store.is_some();
        if is_demo && has_store { Err(Error::Demo) } else { Ok(()) }
    }

    pub(super) fn policy_store(&self) -> Result<Option<PolicyStoreConfig>, Error> {
        let (options, file) = (&self.policy_store_option, &self.policy_store_options_file);
        let store = open("--policy-store", &self.policy_store, options, file)?;
        Ok(store.map(|store| PolicyStoreConfig { store, interval: self.policy_store_interval }))
    }

    pub(super) fn delegation_store(&self) -> Result<Option<Store>, Error> {
        let (options, file) = (&self.delegation_store_option, &self.delegation_store_options_file);
        open("--delegation-store", &self.delegation_store, options, file)
    }
}

fn open(
    flag: &'static str,
    url: &Option<String>,
    given: &[String],
    file: &Option<PathBuf>,
) -> Result<Option<Store>, Error> {
    let Some(url) = url else {
        return if given.is_empty() && file.is_none() {
            Ok(None)
        } else {
            Err(Error::NoStore(flag))
        };
    };
    let mut options = Options::default();
    if let Some(path) = file {
        let bytes = fs::read(path).map_err(|error| Error::File(path.clone(), error.to_string()))?;
        let text = pdp_xacml::decode(&bytes).map_err(|e| Error::File(path.clone(), e.cause))?;
        for (number, line) in lines(&text) {
            let place = || format!("{}:{number}", path.display());
            options.set(line).map_err(|error| Error::Settings(place(), error))?;
        }
    }
    for (_, line) in given.iter().flat_map(|text| lines(text)) {
        options.set(line).map_err(|error| Error::Settings(format!("{flag}-option"), error))?;
    }
    let store = Store::new(url, &options, |name| env::var(name).ok());
    store.map(Some).map_err(|error| Error::Settings(flag.to_owned(), error))
}

/// The lines that are neither blank nor comments, with their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = (1..).zip(text.lines().map(str::trim));
    lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

fn interval(text: &str) -> Result<Duration, &'static str> {
    let time = super::upstream::duration(text).ok();
    let allowed = Duration::from_millis(10)..=Duration::from_secs(24 * 60 * 60);
    time.filter(|time| allowed.contains(time)).ok_or("give a time from 10ms to 24h, such as 5s")
}
