//! The `delegations` table.

use compact_str::CompactString;
use hashbrown::HashMap;
use pdp_flow::pip::Delegation;
use pdp_flow::{Holder, PartyId, UserId};

use super::table::{FromRows, RowError};
use crate::rows::DelegationRow;

#[derive(Debug, Default)]
pub(super) struct Delegations {
    by_resource: HashMap<CompactString, Offers>,
    /// Sorted, and without repeats.
    by_holder: Vec<Offer>,
}

/// That a holder has been given something, whatever the resource.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Offer {
    holder: Holder,
    pub(super) by: PartyId,
    pub(super) is_one_instance: bool,
}

/// The delegations of one resource.
#[derive(Debug, Default)]
pub(super) struct Offers {
    rows: Vec<Delegation>,
    /// Ascending positions in `rows`, by who offered them and to whom.
    to_holder: HashMap<(PartyId, Holder), Vec<usize>>,
    /// The same for all that is offered to parties. A user is tested against these few, since an
    /// accountant has key roles by the thousand.
    to_any_party: HashMap<PartyId, Vec<usize>>,
}

impl Delegations {
    pub(super) fn of(&self, resource: &str) -> Option<&Offers> {
        self.by_resource.get(resource)
    }

    pub(super) fn offers_to(&self, holder: Holder) -> impl Iterator<Item = &Offer> {
        let first = self.by_holder.partition_point(|offer| offer.holder < holder);
        self.by_holder.iter().skip(first).take_while(move |offer| offer.holder == holder)
    }
}

impl Offers {
    /// What `holder` may use for `party`, in the order of the file.
    pub(super) fn usable(
        &self,
        holder: Holder,
        party: PartyId,
        main_unit: Option<PartyId>,
        stands_for: impl Fn(UserId, PartyId) -> bool,
    ) -> impl Iterator<Item = &Delegation> {
        let direct = |by| self.to_holder.get(&(by, holder));
        let inherited = |by| match holder {
            Holder::User(_) => self.to_any_party.get(&by),
            Holder::Party(_) | Holder::SystemUser(_) => None,
        };
        let mut runs = [
            (direct(party), false),
            (inherited(party), false),
            (main_unit.and_then(direct), true),
            (main_unit.and_then(inherited), true),
        ]
        .map(|(run, by_main_unit)| (run.map_or(&[][..], Vec::as_slice), by_main_unit));

        std::iter::from_fn(move || {
            let unfinished = runs.iter_mut().filter(|(run, _)| !run.is_empty());
            let (run, by_main_unit) = unfinished.min_by_key(|(run, _)| run.first().copied())?;
            Some((self.rows.get(*run.split_off_first()?)?, *by_main_unit))
        })
        .filter(|(row, by_main_unit)| !(*by_main_unit && row.instance.is_some()))
        .map(|(row, _)| row)
        .filter(move |row| match (holder, row.holder) {
            (Holder::User(user), Holder::Party(party)) => stands_for(user, party),
            _ => holder == row.holder,
        })
    }
}

impl FromRows for Delegations {
    type Row = DelegationRow;

    fn add(&mut self, row: DelegationRow) -> Result<(), RowError> {
        let DelegationRow { resource, offered_by, holder, instance_id: instance, policy } = row;
        self.by_holder.push(Offer { holder, by: offered_by, is_one_instance: instance.is_some() });
        let offers = self.by_resource.entry(CompactString::new(resource)).or_default();
        let position = offers.rows.len();
        offers.rows.push(Delegation {
            holder,
            instance,
            policy,
            version: None,
            organization: None,
        });
        offers.to_holder.entry((offered_by, holder)).or_default().push(position);
        if let Holder::Party(_) = holder {
            offers.to_any_party.entry(offered_by).or_default().push(position);
        }
        Ok(())
    }

    fn finish(&mut self) -> Result<(), RowError> {
        self.by_holder.sort_unstable();
        self.by_holder.dedup();
        self.by_holder.shrink_to_fit();
        Ok(())
    }
}
