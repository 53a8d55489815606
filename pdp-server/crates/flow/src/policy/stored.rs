//! A policy file, compiled for the flow.

use std::borrow::Cow;
use std::sync::Arc;

use pdp_xacml::response::xml::escape;
use pdp_xacml::{Policy, Position};
use ring::digest::{SHA256, digest};

use super::{Mentions, folder};
use crate::{LoadError, wire};

/// A policy file that exists: compiled, or refused. Requests that reach a refused one are
/// Indeterminate.
pub type PolicyFile = Result<Arc<StoredPolicy>, Arc<LoadError>>;

/// A compiled policy, and what the flow needs to know of it.
#[derive(Debug)]
pub struct StoredPolicy {
    path: Box<str>,
    policy: Arc<Policy>,
    /// What the file itself reads.
    pub(super) mentions: Mentions,
    /// Kept here, so that asking does not wait for `policy` to come from memory.
    pub(super) has_references: bool,
    digest: [u8; 32],
}

impl StoredPolicy {
    /// Compiles the file at `path`. For an app's policy, `app` gives the org and the app that
    /// replace its placeholders.
    ///
    /// A policy in `policies/root/` or `policies/library/` must be standard XACML. Any other may
    /// have the forms that Altinn accepts, which are those of [`Policy::parse_lenient`].
    pub fn load(path: &str, bytes: &[u8], app: Option<(&str, &str)>) -> Result<Self, LoadError> {
        let refuse = |at: Position, cause| LoadError {
            path: path.to_owned(),
            line: Some(at.line),
            column: Some(at.column),
            cause,
        };
        let mut text = pdp_xacml::decode(bytes).map_err(|e| refuse(e.position, e.cause))?;
        if let Some((org, app)) = app {
            text = replace_placeholders(text, org, app);
        }
        // In a store, the path of an app's policy can look like any other.
        let is_strict = app.is_none()
            && [folder::ROOT, folder::LIBRARY].iter().any(|it| folder::is_within(path, it));
        let parse = if is_strict { Policy::parse } else { Policy::parse_lenient };
        let policy =
            parse(&text, Some(wire::directive)).map_err(|e| refuse(e.position, e.cause))?;
        let (mentions, digest) = (Mentions::of(&policy), sha256(bytes));
        let has_references = !policy.references().is_empty();
        Ok(Self { path: path.into(), mentions, has_references, digest, policy: Arc::new(policy) })
    }

    /// Where it came from.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The SHA-256 of its file.
    pub fn digest(&self) -> &[u8; 32] {
        &self.digest
    }

    /// Whether it was compiled from exactly these bytes.
    #[doc(hidden)]
    pub fn is_made_of(&self, bytes: &[u8]) -> bool {
        self.digest == sha256(bytes)
    }

    /// The compiled policy.
    pub fn policy(&self) -> &Arc<Policy> {
        &self.policy
    }
}

fn sha256(bytes: &[u8]) -> [u8; 32] {
    digest(&SHA256, bytes).as_ref().try_into().unwrap_or_default()
}

/// `text` with the org and the app in the place of `[ORG]` and `[APP]`.
pub fn replace_placeholders<'a>(mut text: Cow<'a, str>, org: &str, app: &str) -> Cow<'a, str> {
    if !text.contains('[') {
        return text;
    }
    for (placeholder, name) in [("[ORG]", org), ("[org]", org), ("[APP]", app), ("[app]", app)] {
        if text.contains(placeholder) {
            let mut escaped = Vec::new();
            escape(name, &mut escaped);
            text = text.replace(placeholder, &String::from_utf8_lossy(&escaped)).into();
        }
    }
    text
}
