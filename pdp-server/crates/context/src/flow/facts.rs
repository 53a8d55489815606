//! Rules 14 to 17: add the facts that the policy mentions.

use pdp_xacml::Category::AccessSubject;
use pdp_xacml::Policy;

use super::{Enriched, Flow, Step, Subject};
use crate::attribute_ids as id;
use crate::pip::{Grants, PartyKey, PartyKind, Pip, UserKey};
use crate::{Holder, Observer, Origin, PartyId};

/// The subject attributes that are looked up only for a policy that reads them.
const FACTS: [&str; 5] =
    [id::ROLE, id::ACCESS_PACKAGE, id::ESTATE_ROLE, id::PARTY_TYPE, id::ACCESS_LIST];

/// Which of [`FACTS`] a policy reads, a bit each.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Mentions(u16);

impl Mentions {
    pub(crate) fn of(policy: &Policy) -> Self {
        let of_subject = policy.designators().filter(|d| d.category() == AccessSubject);
        of_subject.map(|designator| Self::only(designator.id())).fold(Self::default(), Self::or)
    }

    pub(crate) fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    fn only(id: &str) -> Self {
        let id = if id::OTHER_ROLES.contains(&id) { id::ROLE } else { id };
        Self(FACTS.iter().position(|&fact| fact == id).map_or(0, |place| 1 << place))
    }

    #[inline(always)]
    fn has(self, id: &str) -> bool {
        self.0 & Self::only(id).0 != 0
    }
}

impl<'a, P: Pip, O: Observer> Flow<'a, '_, P, O> {
    pub(crate) fn add_facts(&mut self, enriched: &Enriched<'a>) -> Step<'a, ()> {
        let Enriched { resource, subject, policy } = enriched;
        let mentions = policy.mentions(self.snapshot.policies.library());
        // The policy is seldom in the CPU's cache. It comes in two stages, behind the look-ups.
        policy.policy().prefetch_outline();
        if let Some(party) = resource.party {
            // All run before an error counts, so that their look-ups can be fetched together.
            let packages = self.add_packages(mentions, subject, party);
            policy.policy().prefetch();
            let roles = self.add_roles(mentions, subject, party);
            let estate_roles = self.add_estate_roles(mentions, subject, party);
            packages.and(roles).and(estate_roles)
        } else if resource.app.is_none() && !resource.names_party && !resource.is_instance() {
            self.describe_subject(mentions, subject)
        } else {
            Ok(())
        }
    }

    /// Rule 15.
    fn add_packages(
        &mut self,
        mentions: Mentions,
        subject: &Subject<'a>,
        party: PartyId,
    ) -> Step<'a, ()> {
        if !mentions.has(id::ACCESS_PACKAGE) {
            return Ok(());
        }
        let own = self.subject_party(subject)?;
        let user = match (subject.user, own) {
            (None, Some(own)) => self.pip.user(UserKey::Party(own))?.map(|user| user.id),
            (user, _) => user,
        };
        let holders = [
            subject.system_user.map(Holder::SystemUser),
            own.map(Holder::Party),
            user.map(Holder::User),
        ];
        let mut added: &[Box<str>] = &[];
        for holder in holders.into_iter().flatten() {
            let Some(grants) = self.pip.grants(holder, party)? else { continue };
            // A party and its user may hold the same package, or be one holder to the source.
            if !std::ptr::eq(added, &*grants.access_packages) {
                for package in grants.access_packages.iter().filter(|&p| !added.contains(p)) {
                    self.add(Origin::Table("roles"), AccessSubject, id::ACCESS_PACKAGE, package);
                }
            }
            added = &grants.access_packages;
        }
        Ok(())
    }

    /// Rule 17.
    fn add_roles(
        &mut self,
        mentions: Mentions,
        subject: &Subject<'a>,
        party: PartyId,
    ) -> Step<'a, ()> {
        if let Some(user) = subject.user.filter(|_| mentions.has(id::ROLE))
            && let Some(grants) = self.pip.grants(Holder::User(user), party)?
        {
            self.add_held_roles(grants);
        }
        Ok(())
    }

    /// Rule 17.
    fn add_estate_roles(
        &mut self,
        mentions: Mentions,
        subject: &Subject<'a>,
        party: PartyId,
    ) -> Step<'a, ()> {
        if let Some(user) = subject.user.filter(|_| mentions.has(id::ESTATE_ROLE)) {
            for role in self.pip.estate_roles(user, party)? {
                self.add(Origin::Table("roles"), AccessSubject, id::ESTATE_ROLE, role);
            }
        }
        Ok(())
    }

    pub(super) fn add_held_roles(&mut self, grants: &'a Grants) {
        let codes = grants.roles.iter().map(|code| (id::ROLE, code));
        for (id, role) in codes.chain(grants.other_roles.iter().map(|(id, role)| (*id, role))) {
            self.add(Origin::Table("roles"), AccessSubject, id, role);
        }
    }

    /// Rule 16.
    fn describe_subject(&mut self, mentions: Mentions, subject: &Subject<'a>) -> Step<'a, ()> {
        if !mentions.has(id::PARTY_TYPE) && !mentions.has(id::ACCESS_LIST) {
            return Ok(());
        }
        let party = match (self.subject_party(subject)?, subject.party_uuid, subject.org_number) {
            (Some(party), ..) => party,
            (None, Some(uuid), _) if mentions.has(id::PARTY_TYPE) => {
                return Err(self.reject(format_args!("no party has the subject's uuid {uuid}")));
            }
            (None, _, Some(number)) => self.organization(number)?.id,
            (None, _, None) => return Ok(()),
        };
        if mentions.has(id::PARTY_TYPE) {
            match self.pip.party(PartyKey::Id(party))?.map(|party| party.kind) {
                Some(PartyKind::Person) => {
                    self.add(Origin::Table("parties"), AccessSubject, id::PARTY_TYPE, "person")
                }
                Some(PartyKind::Organization) => self.add(
                    Origin::Table("parties"),
                    AccessSubject,
                    id::PARTY_TYPE,
                    "organization",
                ),
                Some(PartyKind::SelfIdentified) | None => {}
            }
        }
        if mentions.has(id::ACCESS_LIST) {
            for list in self.pip.access_lists(party)? {
                self.add(Origin::Table("access-lists"), AccessSubject, id::ACCESS_LIST, list);
            }
        }
        Ok(())
    }
}
