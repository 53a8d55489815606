//! Rule 26: an end-user system acts only as far as its owner may, and its user.

use pdp_xacml::Category::AccessSubject;
use pdp_xacml::response::Directive;
use pdp_xacml::{Attribute, AttributeValue, DataType, Decision, Outcome, Quoted};

use super::{Enriched, Flow, Step, Subject};
use crate::attribute_ids as id;
use crate::ids::is_placeholder;
use crate::pip::Pip;
use crate::{Holder, Observer, Origin, PartyId};

const SYSTEMS: Origin = Origin::Table("systems");

impl<'a, P: Pip, O: Observer> Flow<'a, '_, P, O> {
    pub(super) fn decide_for_system(
        &mut self,
        system: &str,
        enriched: &Enriched<'a>,
    ) -> Step<'a, Outcome<'a>> {
        let unknown = || self.fail(format_args!("system {} is unknown", Quoted(system)));
        let owner = self.pip.end_user_system(system)?.filter(|_| !is_placeholder(system));
        let owner = owner.and_then(PartyId::unless_placeholder).ok_or_else(unknown)?;
        let no_party = || self.reject("a request from a system must name the resource party");
        let party = enriched.resource.party.ok_or_else(no_party)?;

        let mut of_owner = Outcome::new(Decision::Permit);
        if owner != party {
            of_owner =
                self.as_another_subject(|flow| flow.decide_for_owner(owner, party, enriched))?;
            if of_owner.decision != Decision::Permit {
                return Ok(of_owner);
            }
        }
        let is_named = |id| self.request.values(AccessSubject, id).next().is_some();
        let has_user = [id::USER_ID, id::PERSON_UUID, id::PARTY_UUID].into_iter().any(is_named);
        // Acting for an org needs a user, and `decide_for_subject` rejects a request without one.
        let mut outcome = if has_user || enriched.subject.acting_for.is_some() {
            self.decide_for_subject(enriched)?
        } else {
            self.as_another_subject(|flow| {
                for data_type in [DataType::String, DataType::Boolean] {
                    let value = AttributeValue::new(data_type, "true");
                    flow.push(SYSTEMS, Attribute::new(AccessSubject, id::SYSTEM_ONLY, value));
                }
                Ok(flow.evaluate(enriched.policy, enriched.mentions))
            })?
        };
        if outcome.decision == Decision::Permit {
            outcome.obligations = self.union(outcome.obligations, of_owner.obligations);
            outcome.advice = self.union(outcome.advice, of_owner.advice);
        }
        Ok(outcome)
    }

    /// Runs `body` on a copy of the request without its subject.
    fn as_another_subject(
        &mut self,
        body: impl FnOnce(&mut Flow<'a, '_, P, O>) -> Step<'a, Outcome<'a>>,
    ) -> Step<'a, Outcome<'a>> {
        let mut request = self.request.without(AccessSubject);
        body(&mut Flow::new(self.route, self.policies, self.pip, &mut request, self.observer))
    }

    fn decide_for_owner(
        &mut self,
        owner: PartyId,
        party: PartyId,
        enriched: &Enriched<'a>,
    ) -> Step<'a, Outcome<'a>> {
        self.add(SYSTEMS, AccessSubject, id::PARTY_ID, self.number(owner.0));
        let holder = Holder::Party(owner);
        if let Some(grants) = self.pip.grants(holder, party)? {
            self.add_held_roles(grants);
            for package in &grants.access_packages {
                self.add(Origin::Table("roles"), AccessSubject, id::ACCESS_PACKAGE, package);
            }
        }
        self.evaluate_or_delegate(&Enriched { subject: Subject::holding(holder), ..*enriched })
    }

    /// Both Permits bind, but an obligation that both have is given once.
    fn union(&self, first: &[Directive<'a>], second: &[Directive<'a>]) -> &'a [Directive<'a>] {
        let is_new = |b: &&Directive<'a>| {
            !first.iter().any(|a| (a.id, a.assignments) == (b.id, b.assignments))
        };
        let mut all = self.request.arena().vec(first.len() + second.len());
        all.extend(first.iter().chain(second.iter().filter(is_new)).copied());
        all.into_bump_slice()
    }
}
