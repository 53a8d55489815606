//! Who holds what, by the tables of the data directories.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{BufReader, ErrorKind};
use std::path::Path;

use pdp_context::attribute_ids as id;
use pdp_context::directory::rows::{
    AccessListRow, DelegationRow, PartyRow, ResourceRow, RoleRow, Row, RowReader,
};
use pdp_context::pip::PartyKind;
use pdp_context::{Holder, PartyId};

use super::resource::Name;
use crate::diff::DiffError;
use crate::diff::attribute_set::Term;

/// One thing that a row gives someone.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Holding {
    Delegation(Delegation),
    /// A place on an access list, for one of its resources.
    Listing {
        party: PartyId,
        resource: Box<str>,
        actions: Option<Vec<Box<str>>>,
    },
    /// A place on an access list, which a policy may also ask for by name.
    Membership {
        party: PartyId,
        list: Box<str>,
    },
    KeyRole {
        holder: Holder,
        party: PartyId,
    },
    /// A role, an estate role or an access package, by its attribute id.
    Grant {
        holder: Holder,
        party: PartyId,
        id: &'static str,
        value: Box<str>,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Delegation {
    pub(super) resource: Box<str>,
    pub(super) offered_by: PartyId,
    pub(super) holder: Holder,
    pub(super) instance: Option<Box<str>>,
    pub(super) policy: Box<str>,
}

/// The tables of both sides, merged.
#[derive(Default)]
pub(super) struct Facts {
    /// Each holding, with a bit mask of the sides that have it.
    holdings: BTreeMap<Holding, u8>,
    parties: BTreeMap<PartyId, PartyRow>,
    org_numbers: BTreeSet<Box<str>>,
    subunits: BTreeMap<PartyId, BTreeSet<PartyId>>,
    main_units: BTreeMap<PartyId, BTreeSet<PartyId>>,
    key_holders: BTreeMap<PartyId, BTreeSet<Holder>>,
    received: BTreeMap<PartyId, BTreeSet<Delegation>>,
    /// For each resource, the members of each list that covers it.
    lists: BTreeMap<Box<str>, Vec<BTreeSet<PartyId>>>,
    guarded: BTreeSet<Box<str>>,
}

impl Facts {
    /// Reads the tables of one or two directories.
    pub(super) fn read<'a>(roots: impl Iterator<Item = &'a Path>) -> Result<Self, DiffError> {
        let mut facts = Self::default();
        for (side, root) in [1, 2].into_iter().zip(roots) {
            each_row(root, |row| facts.add_party(row))?;
            each_row(root, |row| facts.add_roles(side, row))?;
            each_row(root, |row| facts.add_delegation(side, row))?;
            each_row(root, |row| facts.add_list(side, row))?;
            each_row(root, |row: ResourceRow| {
                facts.guarded.extend(row.access_list_required.then_some(row.id));
            })?;
        }
        Ok(facts)
    }

    /// The holdings that both sides have if `shared`, and otherwise those that only one side has.
    pub(super) fn holdings(&self, shared: bool) -> impl Iterator<Item = &Holding> {
        let wanted = self.holdings.iter().filter(move |&(_, &sides)| (sides == 3) == shared);
        wanted.map(|(holding, _)| holding)
    }

    /// The attribute by which a subject gets the roles and packages of `holder`.
    pub(super) fn grantee(&self, holder: Holder) -> Option<Term> {
        match holder {
            Holder::Party(party) => {
                Some(Term::subject(id::PARTY_UUID, self.parties.get(&party)?.party_uuid?))
            }
            _ => Some(delegate(holder)),
        }
    }

    /// The attribute by which a subject is described as `party`, with its type and its lists.
    pub(super) fn member(&self, party: PartyId) -> Option<Term> {
        let number = self.parties.get(&party)?.org_number.as_ref();
        (number.map(|number| Term::subject(id::ORG_NUMBER, number)))
            .or_else(|| self.grantee(Holder::Party(party)))
    }

    /// Whether a party has this organization number.
    pub(super) fn knows(&self, org_number: &str) -> bool {
        self.org_numbers.contains(org_number)
    }

    /// `party` and its subunits.
    pub(super) fn units(&self, party: PartyId) -> impl Iterator<Item = PartyId> {
        std::iter::once(party).chain(self.subunits.get(&party).into_iter().flatten().copied())
    }

    /// `holder`, and the users who can act for it through a key role.
    pub(super) fn with_key_role_users(&self, holder: Holder) -> Vec<Holder> {
        let Holder::Party(party) = holder else { return vec![holder] };
        let parties =
            std::iter::once(&party).chain(self.main_units.get(&party).into_iter().flatten());
        let users = parties.filter_map(|party| self.key_holders.get(party)).flatten();
        std::iter::once(holder).chain(users.copied()).collect()
    }

    /// What is delegated to `party` or to its subunits.
    pub(super) fn received(&self, party: PartyId) -> impl Iterator<Item = &Delegation> {
        self.units(party).filter_map(|unit| self.received.get(&unit)).flatten()
    }

    /// If a side requires an access list for `resource`, returns one member of each list and one
    /// party that is on no list.
    pub(super) fn sample_parties(&self, resource: &Name) -> BTreeSet<PartyId> {
        let resource = match resource {
            Name::Registry(id) if self.guarded.contains(id) => id,
            _ => return BTreeSet::new(),
        };
        let lists = self.lists.get(resource).map_or(&[][..], Vec::as_slice);
        let organizations = self.parties.values().filter(|row| row.kind == PartyKind::Organization);
        let mut candidates = organizations.map(|row| row.party_id).chain((1..).map(PartyId));
        let outsider = candidates.find(|party| lists.iter().all(|list| !list.contains(party)));
        lists.iter().filter_map(BTreeSet::first).copied().chain(outsider).collect()
    }

    fn hold(&mut self, side: u8, holding: Holding) {
        *self.holdings.entry(holding).or_default() |= side;
    }

    fn add_party(&mut self, row: PartyRow) {
        if let Some(main_unit) = row.main_unit {
            self.subunits.entry(main_unit).or_default().insert(row.party_id);
            self.main_units.entry(row.party_id).or_default().insert(main_unit);
        }
        self.org_numbers.extend(row.org_number.clone());
        self.parties.insert(row.party_id, row);
    }

    fn add_roles(&mut self, side: u8, row: RoleRow) {
        let (holder, party) = (row.holder, row.party_id);
        if row.key_role {
            self.key_holders.entry(party).or_default().insert(holder);
            self.hold(side, Holding::KeyRole { holder, party });
        }
        for (id, values) in [
            (id::ROLE, row.roles),
            (id::ACCESS_PACKAGE, row.access_packages),
            (id::ESTATE_ROLE, row.estate_roles),
        ] {
            for value in values {
                self.hold(side, Holding::Grant { holder, party, id, value });
            }
        }
    }

    fn add_delegation(&mut self, side: u8, row: DelegationRow) {
        let DelegationRow { resource, offered_by, holder, instance_id: instance, policy } = row;
        let delegation = Delegation { resource, offered_by, holder, instance, policy };
        if let Holder::Party(party) = holder {
            self.received.entry(party).or_default().insert(delegation.clone());
        }
        self.hold(side, Holding::Delegation(delegation));
    }

    fn add_list(&mut self, side: u8, row: AccessListRow) {
        for &party in &row.members {
            self.hold(side, Holding::Membership { party, list: row.id.clone() });
            for covered in &row.resources {
                let (resource, actions) = (covered.id.clone(), covered.actions.clone());
                self.hold(side, Holding::Listing { party, resource, actions });
            }
        }
        for covered in row.resources {
            self.lists.entry(covered.id).or_default().push(row.members.iter().copied().collect());
        }
    }
}

/// The attribute by which a subject gets what is delegated to `holder`.
pub(super) fn delegate(holder: Holder) -> Term {
    match holder {
        Holder::User(user) => Term::subject(id::USER_ID, user),
        Holder::Party(party) => Term::subject(id::PARTY_ID, party),
        Holder::SystemUser(uuid) => Term::subject(id::SYSTEM_USER, uuid),
    }
}

fn each_row<R: Row>(root: &Path, mut add: impl FnMut(R)) -> Result<(), DiffError> {
    let path = root.join(R::PATH);
    let file = match File::open(&path) {
        Ok(file) => file,
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(()),
        Err(cause) => return Err(DiffError::File { path, cause }),
    };
    for row in RowReader::new(BufReader::new(file)) {
        add(row.map_err(|cause| DiffError::Table { root: root.to_owned(), cause })?);
    }
    Ok(())
}
