//! One store's options, and the environment variables that stand in for them.

use std::collections::BTreeMap;
use std::fmt;

use reqwest::Url;

use super::SettingsError;
use super::location::{Service, is_word, may_hold_secret};

/// The client panics on a value that does not fit in a header or a URL, so each has a form.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Word,
    Url,
    Switch,
    Text,
    /// A part of the credentials, which come from the options or the environment, never from both.
    Credential,
}

/// A key, its form, and the variables that stand in for it.
type Known = (&'static str, Form, &'static [&'static str]);

const AZURE: &[Known] = &[
    ("account_name", Form::Word, &["AZURE_STORAGE_ACCOUNT_NAME", "AZURE_STORAGE_ACCOUNT"]),
    ("account_key", Form::Credential, &["AZURE_STORAGE_ACCOUNT_KEY", "AZURE_STORAGE_KEY"]),
    ("sas_token", Form::Credential, &["AZURE_STORAGE_SAS_TOKEN"]),
    ("client_secret", Form::Credential, &["AZURE_CLIENT_SECRET"]),
    ("client_id", Form::Word, &["AZURE_CLIENT_ID"]),
    ("tenant_id", Form::Word, &["AZURE_TENANT_ID"]),
    ("authority_host", Form::Url, &["AZURE_AUTHORITY_HOST"]),
    ("endpoint", Form::Url, &["AZURE_STORAGE_ENDPOINT"]),
    ("allow_http", Form::Switch, &[]),
    ("machine_identity", Form::Switch, &[]),
    ("identity_endpoint", Form::Url, &["IDENTITY_ENDPOINT"]),
    ("federated_token_file", Form::Text, &["AZURE_FEDERATED_TOKEN_FILE"]),
];

const S3: &[Known] = &[
    ("access_key_id", Form::Credential, &["AWS_ACCESS_KEY_ID"]),
    ("secret_access_key", Form::Credential, &["AWS_SECRET_ACCESS_KEY"]),
    ("session_token", Form::Credential, &["AWS_SESSION_TOKEN"]),
    ("region", Form::Word, &["AWS_REGION", "AWS_DEFAULT_REGION"]),
    ("endpoint", Form::Url, &["AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL"]),
    ("allow_http", Form::Switch, &[]),
    ("machine_identity", Form::Switch, &[]),
    ("identity_endpoint", Form::Url, &["AWS_EC2_METADATA_SERVICE_ENDPOINT"]),
    ("web_identity_token_file", Form::Text, &["AWS_WEB_IDENTITY_TOKEN_FILE"]),
    ("role_arn", Form::Text, &["AWS_ROLE_ARN"]),
    ("container_credentials_relative_uri", Form::Text, &["AWS_CONTAINER_CREDENTIALS_RELATIVE_URI"]),
    ("container_credentials_full_uri", Form::Url, &["AWS_CONTAINER_CREDENTIALS_FULL_URI"]),
    ("container_authorization_token_file", Form::Text, &["AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE"]),
];

/// A store's endpoint and credentials, as keys and values.
#[derive(Clone, Default)]
pub struct Options(BTreeMap<String, String>);

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options").finish_non_exhaustive()
    }
}

impl Options {
    /// Takes one `key=value`, in place of an earlier one with that key.
    pub fn set(&mut self, option: &str) -> Result<(), SettingsError> {
        let (key, value) = option.split_once('=').ok_or(SettingsError::NotAnOption)?;
        self.0.insert(key.trim().to_owned(), value.trim().to_owned());
        Ok(())
    }

    /// Checks the options, and fills them in from `variable`.
    pub(super) fn settle(
        &self,
        service: Service,
        variable: &dyn Fn(&str) -> Option<String>,
    ) -> Result<Settings, SettingsError> {
        let known = if service == Service::Azure { AZURE } else { S3 };
        if let Some(key) = self.0.keys().find(|key| known.iter().all(|(name, ..)| name != key)) {
            // A bare secret in Base64 reads as a key too.
            let is_key = key.len() < 40 && key.chars().all(|c| matches!(c, 'a'..='z' | '_' | '-'));
            return Err(SettingsError::Unknown {
                key: if is_key { format!("`{key}`") } else { "one of the keys".to_owned() },
                known: known.iter().map(|(name, ..)| *name).collect::<Vec<_>>().join(", "),
            });
        }
        let has_credentials = known
            .iter()
            .any(|&(key, form, _)| form == Form::Credential && self.0.contains_key(key));
        let is_machine = self.0.get("machine_identity").is_some_and(|value| value == "true");
        if has_credentials && is_machine {
            return Err(SettingsError::TwoIdentities);
        }
        let mut settings = BTreeMap::new();
        for &(key, form, variables) in known {
            let is_shadowed = form == Form::Credential && (has_credentials || is_machine);
            let inherited = variables.iter().filter(|_| !is_shadowed).filter_map(|it| variable(it));
            let mut inherited =
                inherited.map(|it| it.trim().to_owned()).filter(|it| !it.is_empty());
            if let Some(value) = self.0.get(key).cloned().or_else(|| inherited.next()) {
                settings
                    .insert(key, form.check(value).map_err(|it| SettingsError::Value(key, it))?);
            }
        }
        Ok(Settings(settings))
    }
}

impl Form {
    /// The value as the client wants it, or what it should have been.
    fn check(self, value: String) -> Result<String, &'static str> {
        let (is_valid, form) = match self {
            Self::Word => (is_word(&value), "a name of letters, digits, `-`, `_` and `.`"),
            Self::Switch => (value == "true" || value == "false", "true or false"),
            Self::Text => {
                (!value.is_empty() && !value.contains(char::is_control), "a line of text")
            }
            Self::Credential => (
                (1..=16_384).contains(&value.len()) && value.chars().all(|c| c.is_ascii_graphic()),
                "printable ASCII without spaces, and not empty",
            ),
            Self::Url => {
                let url = Url::parse(&value).ok().filter(|url| {
                    ["http", "https"].contains(&url.scheme()) && !may_hold_secret(url)
                });
                let url = url.ok_or("an http or https URL with no user, password or query")?;
                return Ok(url.as_str().trim_end_matches('/').to_owned());
            }
        };
        if is_valid { Ok(value) } else { Err(form) }
    }
}

/// Options that have been checked and filled in.
pub(super) struct Settings(BTreeMap<&'static str, String>);

impl Settings {
    pub(super) fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    pub(super) fn need(&self, key: &'static str) -> Result<&str, SettingsError> {
        self.get(key).ok_or(SettingsError::Missing(key))
    }

    pub(super) fn is_on(&self, key: &str) -> bool {
        self.get(key) == Some("true")
    }
}
