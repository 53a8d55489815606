//! Rules 14 to 17: add the facts that the policy mentions.

use pdp_xacml::Category::AccessSubject;

use super::{Enriched, Flow, Mentions, Step, Subject};
use crate::attribute_ids as id;
use crate::pip::{About, Grants, LookupError, PartyKey, PartyKind, Pip, UserKey};
use crate::{Holder, Observer, Origin, PartyId, UserId};

impl<'a, P: Pip, O: Observer> Flow<'a, '_, P, O> {
    pub(crate) fn add_facts(&mut self, enriched: &Enriched<'a>) -> Step<'a, ()> {
        let &Enriched { ref resource, ref subject, policy, mentions } = enriched;
        // The policy is seldom in the CPU's cache, so it is prefetched while the look-ups run.
        policy.policy().prefetch_outline();
        if let Some(party) = resource.party {
            // All run before an error counts, so that their look-ups can be fetched together.
            let packages = self.add_packages(mentions, subject, party);
            policy.policy().prefetch();
            let roles = self.add_roles(mentions, subject, party);
            let lists = subject.user.map_or(Ok(()), |user| {
                self.add_lists(mentions, id::LISTS_OF_HOLDING, About::Holding(user, party))
            });
            packages.and(roles).and(lists)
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
        for holder in holders.into_iter().filter_map(|holder| holder?.unless_placeholder()) {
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
        let Some(user) = subject.user.filter(|_| mentions.has(id::ROLE)) else { return Ok(()) };
        if let Some(grants) = self.grants_of(user, subject, party)? {
            self.add_held_roles(grants);
        }
        Ok(())
    }

    /// What `user` holds for `party`. If the source has missed the user, `party:uuid` stands in.
    pub(super) fn grants_of(
        &self,
        user: UserId,
        subject: &Subject<'a>,
        party: PartyId,
    ) -> Step<'a, Option<&'a Grants>> {
        let grants = self.pip.grants(Holder::User(user), party)?;
        if grants.is_none()
            && self.is_missed(subject)?
            && let Some(own) = self.subject_party(subject)?
        {
            return Ok(self.pip.grants(Holder::Party(own), party)?);
        }
        Ok(grants)
    }

    /// Whether the subject has a user that the source did not find, and may have missed.
    fn is_missed(&self, subject: &Subject<'a>) -> Step<'a, bool> {
        Ok(self.pip.may_miss_records()
            && subject.user.is_some()
            && self.profile(subject)?.is_none())
    }

    /// Whoever a service has missed seems to hold nothing, so a Deny on what is held would be passed.
    pub(super) fn require_known(&self, enriched: &Enriched<'a>) -> Step<'a, ()> {
        let Enriched { resource, subject, mentions, .. } = enriched;
        let delegation = self.deciding.filter(|it| !std::ptr::eq(*it, enriched.policy));
        let mentions = delegation.map_or(*mentions, |it| self.policies.mentions(it).or(*mentions));
        if !mentions.restricts_by_any() {
            return Ok(());
        }
        let lacks_party = self.subject_party(subject)?.is_none();
        let lacks_resource_party = match resource.party {
            Some(party) => self.pip.party(PartyKey::Id(party))?.is_none(),
            None => resource.names_party_uuid,
        };
        let missing = if self.is_missed(subject)?
            && (lacks_party
                || id::LISTS_OF_HOLDING.iter().any(|list| mentions.restricts_by(list.0)))
        {
            "profile did not find the user"
        } else if lacks_party && subject.party_uuid.is_some_and(|uuid| !uuid.is_nil()) {
            "register did not find the subject's party"
        } else if lacks_resource_party {
            "register did not find the resource party"
        } else {
            return Ok(());
        };
        Err(LookupError::Failed(
            format!("{missing}, and the policy could refuse by its facts").into(),
        )
        .into())
    }

    /// Adds the values of each of `lists` that the policy reads.
    #[inline]
    fn add_lists(
        &mut self,
        mentions: Mentions,
        lists: &[(&'static str, &'static str)],
        about: About,
    ) -> Step<'a, ()> {
        let (pip, mut outcome) = (self.pip, Ok(()));
        for &(id, table) in lists.iter().filter(|list| mentions.has(list.0)) {
            // All run before an error counts, so that their look-ups can be fetched together.
            outcome = outcome.and(pip.attribute_values(id, about, |value| {
                self.add(Origin::Table(table), AccessSubject, id, value)
            }));
        }
        Ok(outcome?)
    }

    pub(super) fn add_held_roles(&mut self, grants: &'a Grants) {
        let codes = grants.roles.iter().map(|code| (id::ROLE, code));
        for (id, role) in codes.chain(grants.other_roles.iter().map(|(id, role)| (*id, role))) {
            self.add(Origin::Table("roles"), AccessSubject, id, role);
        }
    }

    /// Rule 16.
    fn describe_subject(&mut self, mentions: Mentions, subject: &Subject<'a>) -> Step<'a, ()> {
        if !mentions.has(id::PARTY_TYPE)
            && !id::LISTS_OF_PARTY.iter().any(|list| mentions.has(list.0))
        {
            return Ok(());
        }
        let party = match (self.subject_party(subject)?, subject.party_uuid, subject.org_number) {
            (Some(party), ..) => party,
            (None, Some(uuid), _) if mentions.has(id::PARTY_TYPE) => {
                return Err(self.reject(format_args!("no party has the subject's uuid {uuid}")));
            }
            (None, _, Some(number)) => self.organization(number)?,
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
        self.add_lists(mentions, id::LISTS_OF_PARTY, About::Party(party))
    }
}
