//! What can go wrong with a store, in words that hold no secret.

use std::error::Error;
use std::iter::successors;

use object_store::client::HttpError;
use pdp_xacml::MAX_POLICY_BYTES;

/// Why a store's URL or options cannot be used. No message repeats a value.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum SettingsError {
    /// The URL is not one of a store.
    #[error(
        "the URL must be az://CONTAINER, https://ACCOUNT.blob.core.windows.net/CONTAINER or \
         s3://BUCKET, with an optional /PREFIX"
    )]
    Url,
    /// The URL has a part that may be a secret.
    #[error("the URL must have no user, password or query; give credentials as options")]
    SecretInUrl,
    /// An option has no `=`.
    #[error("an option must be written KEY=VALUE")]
    NotAnOption,
    /// An option is misspelt, or is for the other kind of store.
    #[error("{key} is not an option of this kind of store; its options are {known}")]
    Unknown {
        /// What was given, if it looks like a key and not like a secret.
        key: String,
        /// The keys that exist.
        known: String,
    },
    /// An option's value has the wrong form.
    #[error("{0} must be {1}")]
    Value(&'static str, &'static str),
    /// An option that others need is not given.
    #[error("{0} is not set")]
    Missing(&'static str),
    /// Nothing says who the server is.
    #[error(
        "there are no credentials: set {0}, or allow the machine's identity with \
         machine_identity=true"
    )]
    NoCredentials(&'static str),
    /// The options name more than one way to sign in.
    #[error("machine_identity=true cannot be combined with other credentials")]
    TwoIdentities,
    /// Policies would cross a network unprotected.
    #[error("the endpoint is plain HTTP and not on loopback, which needs allow_http=true")]
    PlainHttp,
    /// The system has no certificates, or the like.
    #[error("cannot set up an HTTP client: {0}")]
    Client(String),
}

/// Why a call to a store failed.
///
/// The client's own errors are not kept: they quote the answer, which may quote a token.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum StoreError {
    /// There was no whole answer.
    #[error("the store cannot be reached: {0}")]
    Unreachable(String),
    /// The store, or the issuer of its tokens, answered with an error.
    #[error("the store answered {status}{}{code}", if code.is_empty() { "" } else { " " })]
    Refused {
        /// The HTTP status.
        status: u16,
        /// The store's name for the error, or nothing.
        code: String,
    },
    /// The answer is not one that a store gives.
    #[error("the store's answer cannot be understood")]
    Garbled,
    /// The client cannot address a blob of this name, nor list a container that holds one.
    #[error("a blob's name cannot be used: {0:?}")]
    Name(String),
    /// Another version came than the one asked for.
    #[error("the store answered with another version of the blob")]
    OtherVersion,
    /// The blob cannot be a policy.
    #[error("larger than {MAX_POLICY_BYTES} bytes")]
    TooLarge,
}

impl StoreError {
    /// A 404 alone does not say this: it may be for the container, or from a proxy.
    pub(super) fn is_no_such_blob(&self) -> bool {
        matches!(self, Self::Refused { status: 404, code }
            if ["BlobNotFound", "NoSuchKey", "NoSuchVersion"].contains(&code.as_str()))
    }

    /// What S3 says of a missing blob to a caller who may not list the whole bucket.
    pub(super) fn may_hide_absence(&self) -> bool {
        matches!(self, Self::Refused { status: 403, code } if code == "AccessDenied")
    }

    /// Whether this may be about one blob, such as an archived one, and not about the store.
    pub(super) fn is_about_blob(&self) -> bool {
        matches!(self, Self::Refused { status: 403 | 409, .. } | Self::Name(_))
    }
}

impl From<object_store::Error> for StoreError {
    fn from(error: object_store::Error) -> Self {
        if let object_store::Error::InvalidPath { source } = &error {
            return Self::Name(source.to_string());
        }
        let causes = || successors(Some::<&(dyn Error + 'static)>(&error), |&it| it.source());
        let Some(root) = causes().last().map(ToString::to_string) else { return Self::Garbled };
        if causes().any(|cause| cause.is::<HttpError>()) {
            return Self::Unreachable(root);
        }
        refusal(&root).unwrap_or(Self::Garbled)
    }
}

/// The client keeps the type that holds the status and the body to itself, so this reads its text.
fn refusal(text: &str) -> Option<StoreError> {
    let rest = text.strip_prefix("Server returned non-2xx status code: ")?;
    let status = rest.get(..3)?.parse().ok()?;
    let code = rest.split_once("<Code>").and_then(|(_, rest)| rest.split_once("</Code>"));
    let is_name = |code: &&str| code.len() <= 64 && code.chars().all(|c| c.is_ascii_alphanumeric());
    let code = code.map(|(code, _)| code).filter(is_name).unwrap_or_default();
    Some(StoreError::Refused { status, code: code.to_owned() })
}
