//! Rules 19 to 22: fall back to delegations.

use pdp_xacml::Category::AccessSubject;
use pdp_xacml::response::{Assignment, Directive};
use pdp_xacml::{Attribute, AttributeValue, Category, Decision, Outcome, Quoted, StatusCode};

use super::{Enriched, Flow, Step, Stop};
use crate::attribute_ids as id;
use crate::pip::{Delegation, PartyKey, PartyKind, Pip};
use crate::{Holder, Observer, Origin, PartyId};

impl<'a, P: Pip, O: Observer> Flow<'a, '_, P, O> {
    /// The result of the first delegation that permits, if one does.
    pub(super) fn delegated_permit(
        &mut self,
        enriched: &Enriched<'a>,
    ) -> Step<'a, Option<Outcome<'a>>> {
        let Enriched { resource, subject, .. } = enriched;
        let (Some(holder), Some(party)) = (subject.holder, resource.party) else { return Ok(None) };
        let resource_id = match resource.app {
            Some((org, app)) => self.app_resource_id(org, app),
            None => resource.registry_id.unwrap_or_default(),
        };
        let mut rows = self.request.arena().vec(0);
        self.pip.delegations(holder, party, resource_id, |row| {
            let counts = row.instance.as_deref().is_none_or(|instance| {
                resource
                    .instance_names
                    .iter()
                    .flatten()
                    .any(|name| same_ignoring_case(name, instance))
            });
            if counts {
                rows.push(row);
            }
        })?;
        if rows.is_empty() {
            return Ok(None);
        }

        if let Some(refusal) = self.refusal_of_instance(enriched, &rows) {
            return Ok(Some(refusal));
        }

        // All the policies are asked for at once, so that they are fetched together. A failure
        // counts only when its row is reached.
        let mut policies = self.request.arena().vec(rows.len());
        policies.extend(rows.iter().map(|row| self.pip.delegation_policy(row, self.policies)));
        self.stand_for_holders(enriched, holder, &rows)?;
        for (row, file) in rows.iter().zip(policies) {
            let delegation = self.loaded(file?.ok_or_else(|| self.missing_policy(row))?)?;
            delegation.policy().prefetch_outline();
            delegation.policy().prefetch();
            let mentions = self.policies.mentions(delegation);
            let outcome = self.evaluate(delegation, mentions);
            if outcome.decision == Decision::Permit {
                self.deciding = Some(delegation);
                return Ok(Some(self.with_current_obligations(outcome, enriched)));
            }
            if outcome.aborted {
                return Ok(Some(outcome));
            }
        }
        Ok(None)
    }

    /// Rows are found by their instance in any letter case. So the resource's policy also gets to
    /// see the instance as each row spells it, and to refuse that.
    fn refusal_of_instance(
        &mut self,
        enriched: &Enriched<'a>,
        rows: &[&'a Delegation],
    ) -> Option<Outcome<'a>> {
        let is_respelt = |name: &&str| !enriched.resource.instance_names.contains(&Some(name));
        let mut names = rows.iter().filter_map(|row| row.instance.as_deref()).filter(is_respelt);
        names.find_map(|name| {
            let mut request = self.request.clone();
            let value = AttributeValue::string(name);
            request.push(Attribute::new(Category::Resource, id::RESOURCE_INSTANCE_ID, value));
            let mut flow =
                Flow::new(self.route, self.policies, self.pip, &mut request, self.observer);
            let outcome = flow.evaluate(enriched.policy, enriched.mentions);
            matches!(outcome.decision, Decision::Deny | Decision::Indeterminate).then_some(outcome)
        })
    }

    /// Rule 21: the attributes by which delegation policies know their holders.
    fn stand_for_holders(
        &mut self,
        enriched: &Enriched<'a>,
        holder: Holder,
        rows: &[&Delegation],
    ) -> Step<'a, ()> {
        let is_instance = enriched.resource.is_instance();
        for row in rows {
            if let Some(uuid) = row.organization.filter(|uuid| is_instance && !uuid.is_nil()) {
                self.add_new(
                    Origin::Table("delegations"),
                    AccessSubject,
                    id::ORG_UUID,
                    self.uuid_text(uuid),
                );
            }
            let Some(Holder::Party(party)) = row.holder.unless_placeholder() else { continue };
            if let Holder::User(_) = holder {
                self.add_new(
                    Origin::Table("delegations"),
                    AccessSubject,
                    id::PARTY_ID,
                    self.number(party.0),
                );
            }
            if is_instance && row.organization.is_none() {
                self.add_party_uuid(party)?;
            }
        }
        if is_instance
            && let Some(own) = self.own_party(&enriched.subject)?
            && let Some(uuid) = self.pip.party(PartyKey::Id(own))?.and_then(|party| party.uuid)
            && !uuid.is_nil()
        {
            let uuid = self.uuid_text(uuid);
            self.add_new(Origin::Table("parties"), AccessSubject, id::PERSON_UUID, uuid);
            self.add_new(Origin::Table("parties"), AccessSubject, id::PARTY_UUID, uuid);
        }
        Ok(())
    }

    fn add_party_uuid(&mut self, party: PartyId) -> Step<'a, ()> {
        if let Some(party) = self.pip.party(PartyKey::Id(party))?
            && let Some(uuid) = party.uuid.filter(|uuid| !uuid.is_nil())
        {
            let id = match party.kind {
                PartyKind::Person | PartyKind::SelfIdentified => id::PERSON_UUID,
                PartyKind::Organization => id::ORG_UUID,
            };
            self.add_new(Origin::Table("parties"), AccessSubject, id, self.uuid_text(uuid));
        }
        Ok(())
    }

    fn missing_policy(&self, row: &Delegation) -> Stop<'a> {
        let cause = format_args!("the delegation policy {} is missing", Quoted(&row.policy));
        self.stop(StatusCode::ProcessingError, cause)
    }

    /// A delegation policy may hold copies of the obligations from when it was made. The current
    /// ones replace them, and whatever else it demands is kept.
    fn with_current_obligations(
        &self,
        mut delegated: Outcome<'a>,
        enriched: &Enriched<'a>,
    ) -> Outcome<'a> {
        let copy = self.copy_for(enriched.policy, enriched.mentions);
        let (request, library) = (copy.as_ref().unwrap_or(self.request), self.policies.library());
        let current = enriched.policy.policy().assume_permit(request, library);
        if current.decision != Decision::Permit {
            return current;
        }
        delegated.obligations = self.merge(current.obligations, delegated.obligations);
        delegated.advice = self.merge(current.advice, delegated.advice);
        delegated
    }

    fn merge(&self, current: &'a [Directive<'a>], own: &[Directive<'a>]) -> &'a [Directive<'a>] {
        let arena = self.request.arena();
        let sets_level = current.iter().flat_map(|directive| directive.assignments).any(is_level);
        let mut merged = arena.vec(current.len() + own.len());
        merged.extend_from_slice_copy(current);
        for mut directive in
            own.iter().copied().filter(|own| current.iter().all(|c| c.id != own.id))
        {
            // Old authentication levels go, whatever their obligation's id. An old level for service
            // owners could otherwise be lower than the current one.
            if sets_level && directive.assignments.iter().any(is_level) {
                let mut others = arena.vec(0);
                others.extend(directive.assignments.iter().filter(|a| !is_level(a)).copied());
                if others.is_empty() {
                    continue;
                }
                (directive.assignments, directive.serialized) = (others.into_bump_slice(), None);
            }
            merged.push(directive);
        }
        merged.into_bump_slice()
    }
}

/// Altinn's enforcement points know an authentication level by its category.
fn is_level(assignment: &Assignment<'_>) -> bool {
    assignment.category.is_some_and(|c| c.starts_with("urn:altinn:minimum-authenticationlevel"))
}

fn same_ignoring_case(a: &str, b: &str) -> bool {
    a.chars().flat_map(char::to_lowercase).eq(b.chars().flat_map(char::to_lowercase))
}
