//! Policies and policy sets: type-checked, indexed and ready to evaluate.

mod algorithm;
mod deviation;
mod expression;
mod index;
mod literal;
mod pool;
mod read;
mod selector;
mod target;
mod version;

use std::fmt;
use std::sync::Arc;

use crate::directive::Directive;
use crate::prefetch::prefetch;
use crate::xml::XmlError;
use crate::{Decision, DecodeError, MAX_POLICY_BYTES, Position, decode};
#[doc(hidden)]
pub use algorithm::Algorithm;
#[doc(hidden)]
pub use deviation::{Deviation, DeviationKind};
pub use expression::Designator;
#[doc(hidden)]
pub use expression::{
    Apply, AssignmentExpression, DirectiveExpression, DirectiveKind, Expression, Variable,
};
pub(crate) use index::Index;
#[doc(hidden)]
pub use literal::Literal;
#[doc(hidden)]
pub use selector::Selector;
#[doc(hidden)]
pub use target::{AllOf, AnyOf, Match, Target};
pub use version::Version;
#[doc(hidden)]
pub use version::VersionConstraints;

/// Writes an obligation or an advice in a caller's own syntax.
pub type Serializer = fn(&Directive<'_>, &mut Vec<u8>);

/// A `Policy` or a `PolicySet`, ready to evaluate.
#[derive(Debug)]
pub struct Policy {
    kind: PolicyKind,
    id: Box<str>,
    version: Version,
    position: Position,
    pub(crate) algorithm: Algorithm,
    pub(crate) target: Target,
    pub(crate) children: Box<[Child]>,
    pub(crate) variables: Box<[Variable]>,
    pub(crate) directives: Arc<[DirectiveExpression]>,
    pub(crate) index: Index,
    /// In the outermost element, what the whole file reads and refers to.
    designators: Box<[Arc<Designator>]>,
    references: Box<[Reference]>,
    deviations: Box<[Deviation]>,
}

/// Which of the two elements a [`Policy`] is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum PolicyKind {
    /// It combines rules.
    Policy,
    /// It combines policies and policy sets.
    PolicySet,
}

impl fmt::Display for PolicyKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Policy => "Policy",
            Self::PolicySet => "PolicySet",
        })
    }
}

/// What a policy or a policy set combines.
#[derive(Debug)]
#[doc(hidden)]
pub enum Child {
    /// A rule of a policy.
    Rule(Rule),
    /// A policy or a policy set, written in place.
    Policy(Box<Policy>),
    /// A policy or a policy set of the [`Library`](crate::Library).
    Reference(Box<Reference>),
}

/// A `Rule`.
#[derive(Debug)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Rule {
    /// Its id, which need not be unique.
    pub id: Box<str>,
    /// What it decides when it applies.
    pub effect: Effect,
    /// The requests that it is meant for.
    pub target: Target,
    /// What else must hold.
    pub condition: Option<Box<Expression>>,
    /// Its obligations and advice.
    pub directives: Box<[DirectiveExpression]>,
    /// Where it is written.
    pub position: Position,
}

/// The effect of a rule.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub enum Effect {
    /// Permit.
    Permit,
    /// Deny.
    Deny,
}

impl Effect {
    /// The other effect.
    pub fn opposite(self) -> Self {
        match self {
            Self::Permit => Self::Deny,
            Self::Deny => Self::Permit,
        }
    }
}

impl From<Effect> for Decision {
    fn from(effect: Effect) -> Self {
        match effect {
            Effect::Permit => Self::Permit,
            Effect::Deny => Self::Deny,
        }
    }
}

/// A `PolicyIdReference` or a `PolicySetIdReference`.
#[derive(Debug, Clone)]
#[non_exhaustive]
#[doc(hidden)]
pub struct Reference {
    /// What it refers to.
    pub kind: PolicyKind,
    /// The id that it refers to.
    pub id: Box<str>,
    /// The versions that it accepts.
    pub versions: VersionConstraints,
    /// Where it is written.
    pub position: Position,
}

/// Why a policy does not load.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{position}: {cause}")]
#[non_exhaustive]
pub struct PolicyError {
    /// Where the fault is.
    pub position: Position,
    /// What it is.
    pub cause: String,
}

impl From<XmlError> for PolicyError {
    fn from(XmlError { position, cause }: XmlError) -> Self {
        Self { position, cause }
    }
}

impl From<DecodeError> for PolicyError {
    fn from(DecodeError { position, cause }: DecodeError) -> Self {
        Self { position, cause }
    }
}

impl Policy {
    /// Decodes, checks and compiles a policy file.
    pub fn load(bytes: &[u8]) -> Result<Self, PolicyError> {
        Self::parse(&decode(bytes)?, None)
    }

    /// Checks and compiles the text of a policy file. With a `serializer`, each constant
    /// obligation and advice is written now, and results carry it as [`Directive::serialized`].
    pub fn parse(text: &str, serializer: Option<Serializer>) -> Result<Self, PolicyError> {
        Self::compile(text, serializer, false)
    }

    /// As [`Policy::parse`], but also accepts three forms that the standard does not, and lists
    /// them in [`Policy::deviations`]:
    ///
    /// - A missing `Version` is 1.0.
    /// - As a `MatchId`, `string-is-in` is `string-equal`, and `integer-one-and-only` is
    ///   `integer-equal`.
    /// - A `Match` whose types disagree selects the request's values of the literal's type, and
    ///   gives their texts and the literal's to its function. That must be `string-regexp-match`,
    ///   or an equality of strings, URIs, integers, dates or times.
    ///
    /// A policy that [`Policy::parse`] accepts decides the same either way.
    #[doc(hidden)]
    pub fn parse_lenient(text: &str, serializer: Option<Serializer>) -> Result<Self, PolicyError> {
        Self::compile(text, serializer, true)
    }

    fn compile(
        text: &str,
        serializer: Option<Serializer>,
        is_lenient: bool,
    ) -> Result<Self, PolicyError> {
        if text.len() > MAX_POLICY_BYTES {
            let cause = format!("the policy is larger than the limit of {MAX_POLICY_BYTES} bytes");
            return Err(PolicyError { position: Position::START, cause });
        }
        Ok(read::document(text, serializer, is_lenient)?)
    }

    /// A hint that [`Policy::prefetch`] will be called. It does not wait for memory.
    #[doc(hidden)]
    pub fn prefetch_outline(&self) {
        prefetch(self);
    }

    /// A hint that the policy is about to be evaluated. Its parts then come into the CPU's cache
    /// together, and not one after the other.
    #[doc(hidden)]
    pub fn prefetch(&self) {
        self.index.prefetch();
        prefetch(&*self.children);
    }

    /// Policy or policy set.
    pub fn kind(&self) -> PolicyKind {
        self.kind
    }

    /// Its `PolicyId` or `PolicySetId`.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Its version.
    pub fn version(&self) -> &Version {
        &self.version
    }

    /// Where it is written.
    pub fn position(&self) -> Position {
        self.position
    }

    /// How it combines its children.
    #[doc(hidden)]
    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// The requests that it is meant for.
    #[doc(hidden)]
    pub fn target(&self) -> &Target {
        &self.target
    }

    /// Its rules, or its policies and references, in order.
    #[doc(hidden)]
    pub fn children(&self) -> &[Child] {
        &self.children
    }

    /// Its variables, which [`Expression::Variable`] counts into.
    #[doc(hidden)]
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// Its own obligations and advice.
    #[doc(hidden)]
    pub fn directives(&self) -> &[DirectiveExpression] {
        &self.directives
    }

    /// Each distinct designator in the file. Empty for a policy nested in another.
    pub fn designators(&self) -> impl Iterator<Item = &Designator> {
        self.designators.iter().map(Arc::as_ref)
    }

    /// Each reference in the file. Empty for a policy nested in another.
    #[doc(hidden)]
    pub fn references(&self) -> &[Reference] {
        &self.references
    }

    /// What only a lenient load accepts in the file. Empty for a policy nested in another.
    #[doc(hidden)]
    pub fn deviations(&self) -> &[Deviation] {
        &self.deviations
    }
}
