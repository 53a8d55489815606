//! XACML 3.0: read, check, compile, evaluate, write. No I/O and no async.
//!
//! A [`Policy`] is type-checked and indexed once. Everything that belongs to one decision, from
//! the [`Request`] to its [`Outcome`], lives in an [`Arena`] that the caller reuses.
//!
//! Use this crate to load policies, read requests, decide them and write each [`response`]. Items
//! that these docs do not show, such as a policy's syntax tree, serve the project's own tools.
//!
//! ```
//! use pdp_xacml::{Arena, Decision, Individual, Library, Policy, Request};
//!
//! let policy = Policy::load(br#"
//!   <Policy xmlns="urn:oasis:names:tc:xacml:3.0:core:schema:wd-17" PolicyId="p" Version="1"
//!     RuleCombiningAlgId="urn:oasis:names:tc:xacml:3.0:rule-combining-algorithm:deny-overrides">
//!     <Target/>
//!     <Rule RuleId="readers" Effect="Permit"><Target><AnyOf><AllOf>
//!       <Match MatchId="urn:oasis:names:tc:xacml:1.0:function:string-equal">
//!         <AttributeValue DataType="http://www.w3.org/2001/XMLSchema#string">read</AttributeValue>
//!         <AttributeDesignator AttributeId="urn:example:verb" MustBePresent="false"
//!           Category="urn:oasis:names:tc:xacml:3.0:attribute-category:action"
//!           DataType="http://www.w3.org/2001/XMLSchema#string"/>
//!       </Match>
//!     </AllOf></AnyOf></Target></Rule>
//!   </Policy>"#)?;
//!
//! let arena = Arena::default();
//! let body = br#"{"Request": {"Action": {"Attribute": [
//!   {"AttributeId": "urn:example:verb", "Value": "read"}]}}}"#;
//! let request = Request::from_json(body, &arena)?;
//! let individual = Individual::merge(request.groups, &arena)?;
//!
//! assert_eq!(policy.evaluate(&individual, &Library::default()).decision, Decision::Permit);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arena;
mod attribute_value;
mod category;
mod data_type;
mod decision;
mod directive;
mod eval;
mod function;
mod library;
mod limits;
mod multiple;
mod pattern;
pub mod policy;
mod prefetch;
mod request;
pub mod response;
mod text;
mod value;
mod words;
mod xml;
mod xml_bounds;
#[doc(hidden)]
pub mod xpath;

pub use arena::Arena;
pub use attribute_value::{AttributeValue, XPathScope};
pub use category::Category;
pub use data_type::DataType;
pub use decision::{Decision, StatusCode};
pub use eval::evaluate_roots;
#[doc(hidden)]
pub use eval::explain;
#[doc(hidden)]
pub use function::Function;
pub use library::Library;
#[doc(hidden)]
pub use library::{RefusedPolicy, Unresolved};
pub use limits::*;
pub use multiple::{Combinations, Hierarchy};
pub use policy::{Policy, PolicyError};
#[doc(hidden)]
pub use prefetch::prefetch;
pub use request::{
    Attribute, Attributes, Flaw, Individual, References, Request, RequestError, RequestErrorKind,
};
pub use response::{Outcome, Status};
pub use text::Position;
#[doc(hidden)]
pub use text::{DecodeError, Printable, Quoted, decode};
