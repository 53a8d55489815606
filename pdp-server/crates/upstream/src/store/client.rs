//! Builds the client of a store.
//!
//! Left without credentials, a client asks the machine's metadata address for some. So the way to
//! sign in is chosen here, and that one only at the operator's word.

use std::sync::Arc;
use std::time::Duration;

use object_store::aws::{AmazonS3Builder, AmazonS3ConfigKey};
use object_store::azure::{AzureAccessKey, AzureConfigKey, MicrosoftAzureBuilder, split_sas};
use object_store::client::{HttpClient, HttpConnector};
use object_store::{ClientOptions, ObjectStore, RetryConfig};
use reqwest::Url;

use super::SettingsError;
use super::location::{Location, Service};
use super::options::Settings;
use crate::outbound;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// For one blob, or one page of a listing.
const CALL_TIMEOUT: Duration = Duration::from_secs(10);

type Built = Result<Arc<dyn ObjectStore>, SettingsError>;

pub(super) fn build(location: &Location, settings: &Settings) -> Built {
    match location.service {
        Service::Azure => azure(location, settings),
        Service::S3 => s3(location, settings),
    }
}

fn azure(location: &Location, settings: &Settings) -> Built {
    let account = location.account.as_deref().map_or_else(|| settings.need("account_name"), Ok)?;
    let credential_type = if settings.is_on("machine_identity") {
        settings.get("federated_token_file").map_or("managed_identity", |_| "workload_identity")
    } else if let Some(key) = settings.get("account_key") {
        AzureAccessKey::try_new(key).map_err(|_| SettingsError::Value("account_key", "Base64"))?;
        "access_key"
    } else if let Some(token) = settings.get("sas_token") {
        split_sas(token).map_err(|_| SettingsError::Value("sas_token", "a URL's query"))?;
        "sas_token"
    } else if settings.get("client_secret").is_some() {
        "client_secret"
    } else {
        return Err(SettingsError::NoCredentials("account_key, sas_token or client_secret"));
    };
    if ["client_secret", "workload_identity"].contains(&credential_type) {
        settings.need("client_id").and(settings.need("tenant_id"))?;
    }
    let usual = format!("https://{account}.blob.core.windows.net");
    let endpoint = settings.get("endpoint").unwrap_or(&usual);
    let mut builder = MicrosoftAzureBuilder::new()
        .with_account(account)
        .with_container_name(&location.container)
        .with_endpoint(endpoint.to_owned())
        .with_credential_type(credential_type)
        .with_retry(no_retries())
        .with_http_connector(Connector::to(endpoint, settings)?);
    for (name, key) in [
        ("account_key", AzureConfigKey::AccessKey),
        ("sas_token", AzureConfigKey::SasKey),
        ("client_secret", AzureConfigKey::ClientSecret),
        ("client_id", AzureConfigKey::ClientId),
        ("tenant_id", AzureConfigKey::AuthorityId),
        ("authority_host", AzureConfigKey::AuthorityHost),
        ("identity_endpoint", AzureConfigKey::MsiEndpoint),
        ("federated_token_file", AzureConfigKey::FederatedTokenFile),
    ] {
        if let Some(value) = settings.get(name) {
            builder = builder.with_config(key, value);
        }
    }
    Ok(Arc::new(builder.build().map_err(rejected)?))
}

fn s3(location: &Location, settings: &Settings) -> Built {
    use AmazonS3ConfigKey as Key;
    let credentials: &[_] = if settings.is_on("machine_identity") {
        &[
            ("identity_endpoint", Key::MetadataEndpoint),
            ("web_identity_token_file", Key::WebIdentityTokenFile),
            ("role_arn", Key::RoleArn),
            ("container_credentials_relative_uri", Key::ContainerCredentialsRelativeUri),
            ("container_credentials_full_uri", Key::ContainerCredentialsFullUri),
            ("container_authorization_token_file", Key::ContainerAuthorizationTokenFile),
        ]
    } else if settings.get("access_key_id").and(settings.get("secret_access_key")).is_some() {
        &[
            ("access_key_id", Key::AccessKeyId),
            ("secret_access_key", Key::SecretAccessKey),
            ("session_token", Key::Token),
            ("identity_endpoint", Key::MetadataEndpoint),
        ]
    } else {
        return Err(SettingsError::NoCredentials("access_key_id and secret_access_key"));
    };
    let is_path = |uri: &str| {
        uri.starts_with('/') && uri.chars().all(|c| c.is_ascii_alphanumeric() || "/-_.".contains(c))
    };
    if !settings.get("container_credentials_relative_uri").is_none_or(is_path) {
        return Err(SettingsError::Value("container_credentials_relative_uri", "a URL's path"));
    }
    let region = settings.get("region").unwrap_or("us-east-1");
    let usual = format!("https://s3.{region}.amazonaws.com");
    let endpoint = settings.get("endpoint").unwrap_or(&usual);
    let mut builder = AmazonS3Builder::new()
        .with_bucket_name(&location.container)
        .with_region(region)
        .with_endpoint(endpoint)
        .with_retry(no_retries())
        .with_http_connector(Connector::to(endpoint, settings)?);
    for &(name, key) in credentials {
        if let Some(value) = settings.get(name) {
            builder = builder.with_config(key, value);
        }
    }
    Ok(Arc::new(builder.build().map_err(rejected)?))
}

/// The next poll is the retry, and a decision has a deadline to keep.
fn no_retries() -> RetryConfig {
    RetryConfig { max_retries: 0, ..RetryConfig::default() }
}

/// The client's own words may quote a value.
fn rejected(_: object_store::Error) -> SettingsError {
    SettingsError::Client("the options were not accepted".to_owned())
}

/// Gives the store the same kind of HTTP client as every other outbound call has.
#[derive(Debug)]
struct Connector(reqwest::Client);

impl Connector {
    fn to(endpoint: &str, settings: &Settings) -> Result<Self, SettingsError> {
        let url = Url::parse(endpoint).map_err(|_| SettingsError::Value("endpoint", "a URL"))?;
        if url.scheme() == "http" && !outbound::is_loopback(&url) && !settings.is_on("allow_http") {
            return Err(SettingsError::PlainHttp);
        }
        let client = outbound::client_for(&url).http1_only();
        let client = client.connect_timeout(CONNECT_TIMEOUT).timeout(CALL_TIMEOUT).build();
        client.map(Self).map_err(|error| SettingsError::Client(outbound::describe(error)))
    }
}

impl HttpConnector for Connector {
    fn connect(&self, _: &ClientOptions) -> object_store::Result<HttpClient> {
        Ok(HttpClient::new(self.0.clone()))
    }
}
