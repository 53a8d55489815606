//! Rules 10 to 12: identify the subject.

use pdp_xacml::{Category, Quoted};
use uuid::Uuid;

use super::{Flow, Step};
use crate::attribute_ids as id;
use crate::ids::{Known, is_placeholder};
use crate::pip::{Pip, User, UserKey};
use crate::{Holder, Observer, Origin, PartyId, Route, UserId};

/// Who asks.
#[derive(Clone, Copy, Default)]
pub(super) struct Subject<'a> {
    pub(super) user: Option<UserId>,
    /// The user's record, where finding the user has already fetched it.
    profile: Option<User>,
    pub(super) party_uuid: Option<Uuid>,
    pub(super) org_number: Option<&'a str>,
    pub(super) system_user: Option<Uuid>,
    /// Whose delegations count (rule 19).
    pub(super) holder: Option<Holder>,
    /// The end-user system that the request comes from.
    pub(super) system: Option<&'a str>,
    /// The service owner that the user acts for.
    pub(super) acting_for: Option<&'a str>,
}

impl Subject<'_> {
    /// A subject that is nothing but the holder of delegations.
    pub(super) fn holding(holder: Holder) -> Self {
        Self { holder: Some(holder), ..Self::default() }
    }
}

/// The first value of each attribute, whatever its data type.
#[derive(Default)]
pub(super) struct Given<'a> {
    count: usize,
    pub(super) user: Option<&'a str>,
    party: Option<&'a str>,
    party_uuid: Option<&'a str>,
    person_id: Option<&'a str>,
    org_number: Option<&'a str>,
    legacy_org_number: Option<&'a str>,
    system_user: Option<&'a str>,
    system: Option<&'a str>,
    acting_for: Option<&'a str>,
}

impl<'a> Given<'a> {
    #[inline]
    pub(super) fn note(&mut self, known: Option<Known>, text: &'a str) {
        self.count += 1;
        let Some(known) = known else { return };
        let slot = match known {
            Known::UserId => &mut self.user,
            Known::PartyId => &mut self.party,
            Known::PartyUuid => &mut self.party_uuid,
            Known::PersonId => &mut self.person_id,
            Known::OrgNumber => &mut self.org_number,
            Known::LegacyOrgNumber => &mut self.legacy_org_number,
            Known::SystemUser => &mut self.system_user,
            Known::SystemId => &mut self.system,
            Known::ActingForOrg => &mut self.acting_for,
            _ => return,
        };
        slot.get_or_insert(text);
    }
}

impl<'a, P: Pip, O: Observer> Flow<'a, '_, P, O> {
    pub(super) fn identify_subject(&mut self, given: &Given<'a>) -> Step<'a, Subject<'a>> {
        let org_number = given.org_number.or(given.legacy_org_number);
        self.check_identities(given, org_number.is_some())?;
        let system_user = self.uuid(id::SYSTEM_USER, given.system_user)?;
        let party_uuid = self.uuid(id::PARTY_UUID, given.party_uuid)?;
        let parse_user = |text: &str| {
            text.parse()
                .map_err(|e| self.fail(format_args!("{} {}: {e}", id::USER_ID, Quoted(text))))
        };
        let mut user = given.user.map(parse_user).transpose()?;
        let mut party = self.party_id(given.party)?;

        if let Some(number) = given.legacy_org_number {
            self.add_new(Origin::Request, Category::AccessSubject, id::ORG_NUMBER, number);
        }
        if let Some(number) = org_number.filter(|_| self.route != Route::Decision) {
            let organization = self.organization(number)?;
            self.add_new(
                Origin::Table("parties"),
                Category::AccessSubject,
                id::PARTY_ID,
                self.number(organization.0),
            );
            party.get_or_insert(organization);
        }
        let mut profile = None;
        if let Some(number) = given.person_id {
            // The number stays out of the message, which ends up in logs.
            let unknown = || self.reject("no user has the subject's national id number");
            let key = Some(UserKey::PersonId(number)).filter(|_| !is_placeholder(number));
            let found = key.map_or(Ok(None), |key| self.pip.user(key))?.ok_or_else(unknown)?;
            (user, profile) = (found.id.unless_placeholder(), Some(found));
            if let Some(user) = user {
                let text = self.number(user.0);
                self.add(Origin::Table("users"), Category::AccessSubject, id::USER_ID, text);
            }
        }

        let holder = (user.map(Holder::User).or(party.map(Holder::Party)))
            .or(system_user.map(Holder::SystemUser))
            .and_then(Holder::unless_placeholder);
        let Given { system, acting_for, .. } = *given;
        Ok(Subject {
            user: user.and_then(UserId::unless_placeholder),
            profile,
            party_uuid,
            org_number,
            system_user,
            holder,
            system,
            acting_for,
        })
    }

    /// Rule 10: the identities that may not come together.
    fn check_identities(&self, given: &Given<'a>, has_org_number: bool) -> Step<'a, ()> {
        let conflict = |a, b| Err(self.reject(format_args!("the subject has both {a} and {b}")));
        if given.count == 0 {
            return Err(self.reject("the request has no subject attribute"));
        }
        if given.system_user.is_some() && given.count > 1 {
            return conflict(id::SYSTEM_USER, "another attribute");
        }
        if given.person_id.is_some() {
            self.allow_person_id()?;
        }
        let external_org = has_org_number && self.route != Route::Decision;
        match (given.user, given.person_id, external_org) {
            (Some(_), Some(_), _) => conflict(id::USER_ID, id::PERSON_ID),
            (Some(_), _, true) => conflict(id::USER_ID, "an organization number"),
            (_, Some(_), true) => conflict(id::PERSON_ID, "an organization number"),
            _ => Ok(()),
        }
    }

    fn uuid(&self, attribute: &str, text: Option<&str>) -> Step<'a, Option<Uuid>> {
        let Some(text) = text else { return Ok(None) };
        let malformed = |_| self.reject(format_args!("{attribute} {} is not a uuid", Quoted(text)));
        Uuid::try_parse(text).map(Some).map_err(malformed)
    }

    /// The user's record.
    pub(super) fn profile(&self, subject: &Subject<'a>) -> Step<'a, Option<User>> {
        Ok(match (subject.profile, subject.user) {
            (None, Some(user)) => self.pip.user(UserKey::Id(user))?,
            (profile, _) => profile,
        })
    }

    /// The user's own party.
    pub(super) fn own_party(&self, subject: &Subject<'a>) -> Step<'a, Option<PartyId>> {
        Ok(self.profile(subject)?.and_then(|profile| profile.party?.unless_placeholder()))
    }

    /// Rule 12: the user's own party, else the one that `party:uuid` names.
    pub(super) fn subject_party(&self, subject: &Subject<'a>) -> Step<'a, Option<PartyId>> {
        match (self.own_party(subject)?, subject.party_uuid) {
            (None, Some(uuid)) => self.party_by_uuid(uuid),
            (own, _) => Ok(own),
        }
    }
}
