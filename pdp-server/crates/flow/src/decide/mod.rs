//! Altinn's decision flow for one individual request. `docs/decision-flow.md` numbers its rules.

mod access_list;
mod delegations;
mod facts;
mod identity;
pub(crate) mod plain;
mod resource;
mod staff;
mod subject;
mod system;

use std::fmt::Display;

use pdp_xacml::{
    Attribute, AttributeValue, Category, Decision, Individual, Outcome, Policy, Quoted, Status,
    StatusCode,
};
use uuid::Uuid;

use crate::attribute_ids as id;
use crate::pip::{LookupError, PartyKey, Pip, UserKey};
use crate::policy::{self, Mentions};
use crate::{Decided, Observer, Origin, PartyId, Policies, PolicyFile, Route, StoredPolicy};
pub(crate) use identity::Ids;
use resource::Resource;
pub(crate) use resource::names_altinn_resource;
use staff::Admission;
use subject::Subject;

pub(crate) struct Flow<'a, 'r, P, O> {
    route: Route,
    policies: &'a Policies,
    pip: &'a P,
    request: &'r mut Individual<'a>,
    observer: &'r mut O,
    /// The policy that the result is due to, once there is one.
    deciding: Option<&'a StoredPolicy>,
}

/// What ends a decision as Indeterminate.
#[derive(Debug)]
pub(crate) enum Stop<'a> {
    /// The request is at fault, or a policy is.
    With(StatusCode, &'a str),
    /// A fact is not to be had.
    Lookup(LookupError),
}

impl From<LookupError> for Stop<'_> {
    fn from(error: LookupError) -> Self {
        Self::Lookup(error)
    }
}

type Step<'a, T> = Result<T, Stop<'a>>;

/// How a decision ends when no error stops it.
enum Ending<'a> {
    Decided(Outcome<'a>),
    /// An access list overrules a Permit.
    NotOnAccessList,
}

/// A request whose resource, subject and policy are known.
#[derive(Clone, Copy)]
pub(crate) struct Enriched<'a> {
    resource: Resource<'a>,
    subject: Subject<'a>,
    pub(crate) policy: &'a StoredPolicy,
    mentions: Mentions,
}

impl<'a, 'r, P: Pip, O: Observer> Flow<'a, 'r, P, O> {
    pub(crate) fn new(
        route: Route,
        policies: &'a Policies,
        pip: &'a P,
        request: &'r mut Individual<'a>,
        observer: &'r mut O,
    ) -> Self {
        Self { route, policies, pip, request, observer, deciding: None }
    }

    pub(crate) fn decide(mut self) -> Decided<'a> {
        let mut ids = Ids::default();
        let originals = identity::normalize(self.request, &mut ids);
        let ran = self.run(&mut ids);
        originals.restore(self.request);
        let mut outcome = match ran {
            Ok(Ending::Decided(outcome)) => outcome,
            // Altinn's clients get no attributes with this Deny; the standard always returns them.
            Ok(Ending::NotOnAccessList) if self.route != Route::Standard => {
                return Decided::new(Outcome::new(Decision::Deny), self.deciding);
            }
            Ok(Ending::NotOnAccessList) => Outcome::new(Decision::Deny),
            Err(stop) => Outcome::indeterminate(self.status_of(stop)),
        };
        outcome.attributes = self.request.returned();
        Decided::new(outcome, self.deciding)
    }

    fn run(&mut self, ids: &mut Ids<'a>) -> Step<'a, Ending<'a>> {
        let enriched = self.identify(ids).inspect_err(|stop| self.request_likely_facts(stop))?;
        let outcome = match enriched.subject.system {
            None => self.decide_for_subject(&enriched)?,
            Some(system) => self.decide_for_system(system, &enriched)?,
        };
        if outcome.decision == Decision::Permit {
            if !self.passes_access_list(&enriched.resource)? {
                return Ok(Ending::NotOnAccessList);
            }
            if self.pip.may_miss_records() {
                self.require_known(&enriched)?;
            }
        }
        Ok(Ending::Decided(outcome))
    }

    fn decide_for_subject(&mut self, enriched: &Enriched<'a>) -> Step<'a, Outcome<'a>> {
        if let Some(org) = enriched.subject.acting_for
            && let Admission::Denied(reason) = self.admit_staff(org, enriched)?
        {
            let mut outcome = Outcome::new(Decision::Deny);
            outcome.status = Status::new(StatusCode::Ok, reason);
            return Ok(outcome);
        }
        self.add_facts(enriched)?;
        self.evaluate_or_delegate(enriched)
    }

    /// Rule 18.
    fn evaluate_or_delegate(&mut self, enriched: &Enriched<'a>) -> Step<'a, Outcome<'a>> {
        let outcome = self.evaluate(enriched.policy, enriched.mentions);
        if outcome.decision != Decision::NotApplicable {
            return Ok(outcome);
        }
        Ok(self.delegated_permit(enriched)?.unwrap_or(outcome))
    }

    pub(crate) fn identify(&mut self, ids: &mut Ids<'a>) -> Step<'a, Enriched<'a>> {
        if let Some(Ok(user)) = ids.subject.user.map(str::parse) {
            self.pip.prefetch(user);
        }
        // Both run before either error counts, so that their look-ups can be fetched together.
        let (resource, subject) =
            (self.complete_resource(&mut ids.resource), self.identify_subject(&ids.subject));
        let (resource, subject) = (resource?, subject?);
        let policy = self.find_policy(&resource)?;
        self.deciding = Some(policy);
        let mentions = self.policies.mentions(policy);
        Ok(Enriched { resource, subject, policy, mentions })
    }

    /// The request has to wait for a fact anyway, so this also asks for the facts that the later
    /// rules nearly always need. They are then fetched together.
    #[cold]
    fn request_likely_facts(&self, stop: &Stop<'a>) {
        if !matches!(stop, Stop::Lookup(LookupError::Pending)) {
            return;
        }
        let first = |category, id| self.request.values(category, id).next();
        if let Some(id) =
            first(Category::Resource, id::RESOURCE).filter(|id| !id.starts_with("app_"))
        {
            let _ =
                (self.pip.resource_policy(id, self.policies), self.pip.requires_access_list(id));
        }
        if let Some(Ok(user)) = first(Category::AccessSubject, id::USER_ID).map(str::parse) {
            let _ = self.pip.user(UserKey::Id(user));
            let instance =
                first(Category::Resource, id::INSTANCE_ID).and_then(|it| it.split('/').next());
            if let Some(Ok(party)) =
                first(Category::Resource, id::PARTY_ID).or(instance).map(str::parse)
            {
                let _ = self.pip.party(PartyKey::Id(party));
            }
        }
    }

    /// Rule 13.
    fn find_policy(&self, resource: &Resource<'a>) -> Step<'a, &'a StoredPolicy> {
        let file = match (resource.app, resource.registry_id) {
            (Some((org, app)), _) => self.policies.app(org, app).ok_or_else(|| {
                self.reject(format_args!("org {} has no policy for app {}", Quoted(org), Quoted(app)))
            }),
            (None, Some(id)) => self.pip.resource_policy(id, self.policies)?
                .ok_or_else(|| self.reject(format_args!("resource {} has no policy", Quoted(id)))),
            (None, None) => Err(self.reject(
                "the resource has neither urn:altinn:resource nor urn:altinn:org and urn:altinn:app",
            )),
        };
        self.loaded(file?)
    }

    fn loaded(&self, file: &'a PolicyFile) -> Step<'a, &'a StoredPolicy> {
        file.as_deref().map_err(|error| {
            self.stop(StatusCode::ProcessingError, format_args!("a policy does not load: {error}"))
        })
    }

    fn evaluate(&mut self, policy: &'a StoredPolicy, mentions: Mentions) -> Outcome<'a> {
        let library = self.policies.library();
        let copy = self.copy_for(policy, mentions);
        let request = copy.as_ref().unwrap_or(self.request);
        self.observer.evaluating(policy.path(), policy.policy(), request, library);
        let outcome = policy.policy().evaluate(request, library);
        if mentions.has_respelt_id()
            && matches!(outcome.decision, Decision::Permit | Decision::NotApplicable)
        {
            let mut respelt = request.clone();
            for reached in library.reachable_in(policy.policy(), request.arena()) {
                policy::add_spellings(&mut respelt, reached);
            }
            self.observer.evaluating(policy.path(), policy.policy(), &respelt, library);
            let second = policy.policy().evaluate(&respelt, library);
            if second.decision != Decision::Permit {
                return second;
            }
        }
        outcome
    }

    /// The request with its ids as `policy` reads them, unless it has them so already.
    #[inline]
    fn copy_for(&self, policy: &'a StoredPolicy, mentions: Mentions) -> Option<Individual<'a>> {
        mentions.needs_copies().then(|| {
            let reachable =
                self.policies.library().reachable_in(policy.policy(), self.request.arena());
            policy::with_copies(
                self.request,
                reachable.iter().copied().flat_map(Policy::designators),
            )
        })
    }

    /// A party that a request or a source names by its uuid.
    fn party_by_uuid(&self, uuid: Uuid) -> Step<'a, Option<PartyId>> {
        let party = if uuid.is_nil() { None } else { self.pip.party(PartyKey::Uuid(uuid))? };
        Ok(party.and_then(|party| party.id.unless_placeholder()))
    }

    /// A party id that is no number is rejected, since a policy could not tell that `60.0` is 60.
    fn party_id(&self, text: Option<&str>) -> Step<'a, Option<PartyId>> {
        let Some(text) = text.filter(|text| !text.is_empty()) else { return Ok(None) };
        let malformed = |e| self.reject(format_args!("{} {}: {e}", id::PARTY_ID, Quoted(text)));
        text.parse().map(Some).map_err(malformed)
    }

    fn push(&mut self, origin: Origin, attribute: Attribute<'a>) {
        // Evaluation will read it, and a value from a table is seldom in the CPU's cache.
        branches::prefetch_read_data::<_, 0>(attribute.value.text.as_ptr());
        self.observer.added(&attribute, origin);
        self.request.push(attribute);
    }

    fn add(&mut self, origin: Origin, category: Category<'a>, id: &'a str, value: &'a str) {
        self.push(origin, Attribute::new(category, id, AttributeValue::string(value)));
    }

    /// Adds a value unless the request has it, so that no bag grows by a repetition.
    fn add_new(&mut self, origin: Origin, category: Category<'a>, id: &'a str, value: &'a str) {
        let new = (id, category, AttributeValue::string(value));
        if !self.request.attributes().iter().any(|a| (a.id, a.category, a.value) == new) {
            self.add(origin, category, id, value);
        }
    }

    fn text(&self, value: impl Display) -> &'a str {
        self.request.arena().display(value)
    }

    /// As [`Self::text`], without the cost of formatting.
    fn number(&self, number: i64) -> &'a str {
        self.request.arena().copy(itoa::Buffer::new().format(number))
    }

    fn uuid_text(&self, uuid: Uuid) -> &'a str {
        self.request.arena().copy(uuid.hyphenated().encode_lower(&mut Uuid::encode_buffer()))
    }

    #[cold]
    fn stop(&self, code: StatusCode, cause: impl Display) -> Stop<'a> {
        Stop::With(code, self.text(cause))
    }

    /// Rule 2: input that is understood and refused.
    fn reject(&self, cause: impl Display) -> Stop<'a> {
        self.stop(self.route.rejection(), cause)
    }

    /// Rule 2: input that is malformed, or names something unknown.
    fn fail(&self, cause: impl Display) -> Stop<'a> {
        self.stop(StatusCode::SyntaxError, cause)
    }

    pub(crate) fn status_of(&self, stop: Stop<'a>) -> Status<'a> {
        match stop {
            Stop::With(code, cause) => Status::new(code, cause),
            Stop::Lookup(error) => {
                let cause = self.text(format_args!("a look-up failed: {error}"));
                Status::new(StatusCode::ProcessingError, cause)
            }
        }
    }
}
