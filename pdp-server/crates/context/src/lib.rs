//! Altinn's context handler: it completes a request, finds its policy, adds the facts that the
//! policy mentions, evaluates, and falls back to delegations and access lists.
//!
//! [`Pdp`] decides, on the [`Snapshot`] that a [`directory`] loads and on [`live`] facts. An
//! [`Observer`] follows decisions, and [`lint`] checks policies. What these pages do not show is
//! public only for the project's other crates.
//!
//! ```
//! use pdp_context::directory::Directory;
//! use pdp_context::{Format, Pdp, Route};
//!
//! let policy = br#"
//!   <Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="p" Version="1"
//!     RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides">
//!     <Target/><Rule RuleId="everyone" Effect="Permit"/>
//!   </Policy>"#;
//! let files = [("policies/resources/news/policy.xml".to_owned(), policy.to_vec())];
//! let pdp = Pdp::new(Directory::in_memory(files)?.snapshot());
//!
//! let request = br#"{"Request": {
//!   "AccessSubject": [{"Attribute": [{"AttributeId": "urn:altinn:userid", "Value": "1"}]}],
//!   "Resource": [{"Attribute": [{"AttributeId": "urn:altinn:resource", "Value": "news"}]}]}}"#;
//! let mut response = Vec::new();
//! pdp.decide(Route::Authorize, Format::Json, request, &mut response)?;
//!
//! assert!(response.starts_with(br#"{"response":[{"decision":"Permit""#));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod facts;
mod pdp;
#[doc(hidden)]
pub mod stages;

pub use pdp::Pdp;
pub use pdp_directory::Snapshot;
#[doc(hidden)]
pub use pdp_flow::queries;
#[doc(hidden)]
pub use pdp_flow::wire;
pub use pdp_flow::{
    Decided, Explainer, Format, Holder, IdError, InstanceId, LoadError, MAX_RESPONSE_BYTES,
    Message, Observer, Origin, PartyId, PolicyFile, Progress, Route, StoredPolicy, Unreadable,
    UserId, attribute_ids, decide_with_policy, explain_with_policy, pip,
};
#[doc(hidden)]
pub use pdp_upstream::outbound;
#[cfg(feature = "stores")]
pub use pdp_upstream::store;
#[doc(inline)]
pub use {pdp_directory as directory, pdp_lint as lint};

/// Facts and policies that live in other services, behind caches whose hits take no lock.
pub mod live {
    pub use pdp_upstream::{
        BlobResult, CacheConfig, FactKind, Forget, Inquiry, Live, LiveConfig, Maskinporten,
        PolicyBlobs, Service, SetupError, Upstream, UpstreamConfig,
    };

    pub use crate::facts::Facts;
}
