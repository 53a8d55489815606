//! What a case expects of a target.

use std::fmt;

use crate::answer::{Attribute, Decision, Directive, Outcome, PolicyReference};
use crate::names;

/// What must come back.
#[derive(Debug, Clone)]
pub enum Expectation {
    /// A response with these results.
    Results(Results),
    /// This HTTP status, with any body.
    HttpStatus(u16),
}

/// The results of a response, and how closely they must be met.
#[derive(Debug, Clone)]
pub struct Results {
    /// The results.
    pub results: Vec<ExpectedResult>,
    /// How they are compared.
    pub matching: Matching,
    /// Whether refusing the policy at load passes too.
    pub may_refuse: bool,
    /// Whether the policy id list may hold more than is expected.
    pub may_list_more_policies: bool,
    /// A lone result that passes too.
    pub alternative: Option<ExpectedResult>,
}

/// How results are compared.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Matching {
    /// Results and their parts in any order, and values by data type.
    Unordered,
    /// As `Unordered`, but the results in order.
    Ordered,
    /// Everything in order, and values by their text.
    Strict,
}

/// One result. A part that is `None` is not compared.
#[derive(Debug, Clone)]
pub struct ExpectedResult {
    /// The decision.
    pub decision: Decision,
    /// The status code.
    pub status: Option<String>,
    /// The obligations.
    pub obligations: Option<Vec<ExpectedDirective>>,
    /// The advice.
    pub advice: Option<Vec<ExpectedDirective>>,
    /// The returned attributes.
    pub attributes: Option<Vec<Attribute>>,
    /// The policy identifier list.
    pub policies: Option<Vec<ExpectedPolicy>>,
}

/// An obligation or an advice.
#[derive(Debug, Clone)]
pub struct ExpectedDirective {
    /// Its id.
    pub id: String,
    /// Its assignments, if they are compared.
    pub assignments: Option<Vec<Attribute>>,
}

/// An entry of the policy identifier list.
#[derive(Debug, Clone)]
pub enum ExpectedPolicy {
    /// Any policy or policy set with this id.
    Id(String),
    /// Exactly this one.
    Reference(PolicyReference),
}

impl Results {
    /// These results, with no tolerance.
    pub fn new(results: Vec<ExpectedResult>, matching: Matching) -> Self {
        Self {
            results,
            matching,
            may_refuse: false,
            may_list_more_policies: false,
            alternative: None,
        }
    }
}

impl ExpectedResult {
    /// This decision, with status `ok` and every list empty.
    pub fn nothing_but(decision: Decision) -> Self {
        Self {
            decision,
            status: Some(names::OK.to_owned()),
            obligations: Some(Vec::new()),
            advice: Some(Vec::new()),
            attributes: Some(Vec::new()),
            policies: Some(Vec::new()),
        }
    }
}

/// Expects every part of `outcome` but its status message.
impl From<Outcome> for ExpectedResult {
    fn from(outcome: Outcome) -> Self {
        let directives = |list: Vec<Directive>| {
            let expected =
                |it: Directive| ExpectedDirective { id: it.id, assignments: Some(it.assignments) };
            Some(list.into_iter().map(expected).collect())
        };
        Self {
            decision: outcome.decision,
            status: Some(outcome.status),
            obligations: directives(outcome.obligations),
            advice: directives(outcome.advice),
            attributes: Some(outcome.attributes),
            policies: Some(outcome.policies.into_iter().map(ExpectedPolicy::Reference).collect()),
        }
    }
}

/// The decision, with the status unless that is `ok` or not compared.
impl fmt::Display for ExpectedResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.status.as_deref().map(names::short_status) {
            None | Some("ok") => write!(f, "{}", self.decision),
            Some(status) => write!(f, "{} ({status})", self.decision),
        }
    }
}

impl fmt::Display for ExpectedDirective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.assignments.clone() {
            Some(assignments) => Directive { id: self.id.clone(), assignments }.fmt(f),
            None => f.write_str(&self.id),
        }
    }
}

impl fmt::Display for ExpectedPolicy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Id(id) => f.write_str(id),
            Self::Reference(reference) => reference.fmt(f),
        }
    }
}
