//! From a PDP's answer to a grant or a refusal.

use crate::request::Level;
use crate::response::{self, Decision, Obligation, Outcome, STATUS_OK};
use crate::{Refusal, Subject};

const MINIMUM_LEVEL: &str = "urn:altinn:minimum-authenticationlevel";
const MINIMUM_ORG_LEVEL: &str = "urn:altinn:minimum-authenticationlevel-org";

/// Lets through only a Permit whose obligations are all met or handled. It does no I/O.
///
/// The default knows only Altinn's authentication levels.
///
/// ```
/// use pdp_pep::{Enforcer, Subject};
///
/// let answer = br#"{"response":[{"decision":"Permit","obligations":[{"id":"urn:example:audit"}]}]}"#;
/// let subject = Subject::user(2001);
/// assert!(Enforcer::default().single(&subject, answer).is_err());
///
/// let grant = Enforcer::default().handling("urn:example:audit").single(&subject, answer)?;
/// assert_eq!(grant.obligations()[0].id, "urn:example:audit");
/// # Ok::<(), pdp_pep::Refusal>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Enforcer {
    handled: Vec<String>,
}

/// Access is allowed, provided that the app carries out [`Self::obligations`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Grant {
    required_level: Option<u32>,
    obligations: Vec<Obligation<'static>>,
}

impl Grant {
    /// The authentication level that the subject had to reach, if the policy set one for it.
    pub fn required_level(&self) -> Option<u32> {
        self.required_level
    }

    /// The Permit's obligations that the app declared with [`Enforcer::handling`].
    pub fn obligations(&self) -> &[Obligation<'static>] {
        &self.obligations
    }
}

impl Enforcer {
    /// Declares that the app carries out the obligation with this id, which then comes with the
    /// [`Grant`]. An authentication level in it is still enforced.
    #[must_use]
    pub fn handling(mut self, obligation_id: impl Into<String>) -> Self {
        self.handled.push(obligation_id.into());
        self
    }

    /// Enforces the answer to one question, which must have exactly one result.
    pub fn single(&self, subject: &Subject, answer: &[u8]) -> Result<Grant, Refusal> {
        match response::read(answer)?.as_slice() {
            [outcome] => self.check(subject, outcome),
            outcomes => Err(Refusal::ResultCount { expected: 1, got: outcomes.len() }),
        }
    }

    /// Enforces the answer to `questions` questions. The outer error refuses them all: with
    /// another number of results, none can be paired with its question.
    pub fn batch(
        &self,
        subject: &Subject,
        questions: usize,
        answer: &[u8],
    ) -> Result<Vec<Result<Grant, Refusal>>, Refusal> {
        let outcomes = response::read(answer)?;
        if outcomes.len() != questions {
            return Err(Refusal::ResultCount { expected: questions, got: outcomes.len() });
        }
        Ok(outcomes.iter().map(|outcome| self.check(subject, outcome)).collect())
    }

    /// Enforces one result of an answer whose results the caller has counted.
    pub fn check(&self, subject: &Subject, outcome: &Outcome<'_>) -> Result<Grant, Refusal> {
        let code = outcome.status.code.as_deref();
        let message = || outcome.status.message.as_deref().map(str::to_owned);
        match outcome.decision {
            Decision::Permit if code.is_none_or(|code| code == STATUS_OK) => {
                self.discharge(subject, &outcome.obligations)
            }
            Decision::Deny => Err(Refusal::Deny { message: message() }),
            Decision::NotApplicable => Err(Refusal::NotApplicable),
            // A Permit that reports an error is not to be trusted.
            Decision::Permit | Decision::Indeterminate => {
                Err(Refusal::Indeterminate { code: code.map(str::to_owned), message: message() })
            }
        }
    }

    fn discharge(&self, subject: &Subject, all: &[Obligation<'_>]) -> Result<Grant, Refusal> {
        let (mut for_anyone, mut for_org) = (None, None);
        let mut obligations = Vec::new();
        for obligation in all {
            let id = || obligation.id.to_string();
            let mut only_levels = !obligation.assignments.is_empty();
            for assignment in &obligation.assignments {
                let highest = match assignment.category.as_deref() {
                    Some(MINIMUM_LEVEL) => &mut for_anyone,
                    Some(MINIMUM_ORG_LEVEL) => &mut for_org,
                    _ => {
                        only_levels = false;
                        continue;
                    }
                };
                let level = assignment.value.trim_ascii().parse::<u32>();
                let level = level.map_err(|_| Refusal::MalformedObligation { id: id() })?;
                *highest = Some(level).max(*highest);
            }
            if self.handled.iter().any(|handled| *handled == obligation.id) {
                obligations.push(obligation.detached());
            } else if !only_levels {
                return Err(Refusal::UnknownObligation { id: id() });
            }
        }

        let required_level = for_org.filter(|_| subject.login.service_owner).or(for_anyone);
        match (required_level, subject.login.level) {
            (Some(required), Level::Missing | Level::Unreadable) => {
                Err(Refusal::NoLevel { required })
            }
            (Some(required), Level::At(actual)) if actual < required => {
                Err(Refusal::LevelTooLow { required, actual })
            }
            _ => Ok(Grant { required_level, obligations }),
        }
    }
}
