//! Altinn's context handler: it completes a request, finds its policy, adds the facts that the
//! policy mentions, evaluates, and falls back to delegations and access lists.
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

pub mod attribute_ids;
pub mod directory;
mod explain;
mod flow;
mod ids;
pub mod lint;
pub mod live;
mod load_error;
mod lone_policy;
mod message;
mod observer;
pub mod outbound;
mod pdp;
pub mod pip;
mod plain;
pub mod queries;
mod route;
pub mod stages;
#[cfg(feature = "stores")]
pub mod store;
mod stored_policy;
pub mod wire;

pub use explain::Explainer;
pub use ids::{Holder, IdError, InstanceId, PartyId, UserId};
pub use load_error::LoadError;
pub use lone_policy::{decide_with_policy, explain_with_policy};
pub use message::{MAX_RESPONSE_BYTES, Unreadable};
pub use observer::{Decided, Observer, Origin};
pub use pdp::{Pdp, Snapshot};
pub use route::{Format, Route};
pub use stored_policy::{PolicyFile, StoredPolicy};
