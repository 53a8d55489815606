//! Roles and delegations.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use pdp_context::directory::rows::{DelegationRow, RoleRow};
use pdp_context::{Holder, LoadError, PartyId, UserId};

use super::Facts;
use super::files::TableFiles;

/// The rights in one row of `roles`. Rows with the same rights share one value.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Held {
    pub(crate) roles: Vec<Box<str>>,
    pub(crate) access_packages: Vec<Box<str>>,
    pub(crate) estate_roles: Vec<Box<str>>,
    pub(crate) key_role: bool,
}

#[derive(Default)]
pub(crate) struct Rights {
    /// Sorted by holder and party.
    roles: Vec<(Holder, PartyId, Arc<Held>)>,
    delegations: Vec<DelegationRow>,
    /// Ascending positions in `delegations`.
    offered_by: HashMap<PartyId, Vec<usize>>,
    offered_to: HashMap<Holder, Vec<usize>>,
}

impl Rights {
    pub(super) fn parse(tables: &mut TableFiles) -> Result<Self, LoadError> {
        let (mut rights, mut shared) = (Self::default(), HashSet::<Arc<Held>>::new());
        tables.each(
            |RoleRow { holder, party_id, roles, access_packages, estate_roles, key_role }| {
                let held = shared
                    .get_or_insert(Held { roles, access_packages, estate_roles, key_role }.into());
                rights.roles.push((holder, party_id, Arc::clone(held)));
                Ok(())
            },
        )?;
        rights.roles.sort_by_key(|&(holder, party, _)| (holder, party));
        tables.each(|row: DelegationRow| {
            let position = rights.delegations.len();
            rights.offered_by.entry(row.offered_by).or_default().push(position);
            rights.offered_to.entry(row.holder).or_default().push(position);
            rights.delegations.push(row);
            Ok(())
        })?;
        Ok(rights)
    }

    /// Every user that a row names, with repeats.
    pub(super) fn users(&self) -> impl Iterator<Item = UserId> {
        self.holders().filter_map(|it| if let Holder::User(id) = it { Some(id) } else { None })
    }

    /// Every party that a row names, with repeats.
    pub(super) fn parties(&self) -> impl Iterator<Item = PartyId> {
        (self.holders().filter_map(|it| if let Holder::Party(id) = it { Some(id) } else { None }))
            .chain(self.roles.iter().map(|row| row.1))
            .chain(self.offered_by.keys().copied())
    }

    /// Every party in whose estate someone has a role, with repeats.
    pub(super) fn estates(&self) -> impl Iterator<Item = PartyId> {
        self.roles.iter().filter(|row| !row.2.estate_roles.is_empty()).map(|row| row.1)
    }

    fn holders(&self) -> impl Iterator<Item = Holder> {
        self.roles.iter().map(|row| row.0).chain(self.offered_to.keys().copied())
    }

    /// The rows of `holder`, from those for the party `first` on.
    fn roles_from(&self, holder: Holder, first: PartyId) -> impl Iterator<Item = (PartyId, &Held)> {
        let start = self.roles.partition_point(|row| (row.0, row.1) < (holder, first));
        let rows = self.roles.iter().skip(start).take_while(move |row| row.0 == holder);
        rows.map(|row| (row.1, &*row.2))
    }
}

impl Facts {
    /// What `holder` has for exactly `party`.
    pub(crate) fn held(&self, holder: Holder, party: PartyId) -> impl Iterator<Item = &Held> {
        self.parties.aliases(holder).flat_map(move |holder| {
            self.rights
                .roles_from(holder, party)
                .map_while(move |(of, held)| (of == party).then_some(held))
        })
    }

    /// The delegations of `resource` that `subject` may use for `party`, in the order of the file.
    pub(crate) fn delegations(
        &self,
        subject: Holder,
        party: PartyId,
        resource: &str,
    ) -> impl Iterator<Item = &DelegationRow> {
        let offerers = [party].into_iter().chain(self.parties.main_unit(party));
        let mut positions: Vec<_> =
            offerers.filter_map(|it| self.rights.offered_by.get(&it)).flatten().collect();
        positions.sort_unstable();
        (positions.into_iter().filter_map(|position| self.rights.delegations.get(*position)))
            .filter(move |row| *row.resource == *resource)
            .filter(move |row| row.instance_id.is_none() || row.offered_by == party)
            .filter(move |row| self.can_act_as(subject, row.holder))
    }

    fn can_act_as(&self, subject: Holder, holder: Holder) -> bool {
        let has_key_role = |party| self.held(subject, party).any(|held| held.key_role);
        self.parties.aliases(subject).any(|it| it == holder)
            || matches!((subject, holder), (Holder::User(_), Holder::Party(party))
                if has_key_role(party) || self.parties.main_unit(party).is_some_and(has_key_role))
    }

    /// Each party that `user` can act for, and whether its subunits come with it.
    pub(crate) fn authorized_parties(&self, user: UserId) -> BTreeMap<PartyId, bool> {
        let aliases = || self.parties.aliases(Holder::User(user));
        let mut holders: Vec<_> = aliases().collect();
        let mut authorized_parties =
            BTreeMap::from_iter(self.parties.own_party(user).map(|own| (own.id, true)));
        let rows = aliases().flat_map(|holder| self.rights.roles_from(holder, PartyId(i64::MIN)));
        for (party, held) in rows.filter(|(_, held)| **held != Held::default()) {
            authorized_parties.insert(party, true);
            if held.key_role {
                let units = self.parties.subunits(party).iter().copied().chain([party]);
                holders.extend(units.map(Holder::Party));
            }
        }
        let positions = holders.iter().filter_map(|it| self.rights.offered_to.get(it)).flatten();
        for row in positions.filter_map(|position| self.rights.delegations.get(*position)) {
            *authorized_parties.entry(row.offered_by).or_default() |= row.instance_id.is_none();
        }
        authorized_parties
    }
}
