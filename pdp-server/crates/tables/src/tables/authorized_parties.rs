//! The parties that a user can act for.

use std::collections::{BTreeMap, BTreeSet};

use pdp_flow::queries::AuthorizedParty;
use pdp_flow::{Holder, PartyId, UserId};

use super::Tables;

impl Tables {
    /// The parties of `user` in order of their ids, with subunits below their main units.
    ///
    /// A party that has no row in `parties` is left out, for nothing is known of it.
    pub fn parties_of(&self, user: UserId) -> Vec<AuthorizedParty> {
        let parties = self.held_parties(user);
        let mut families = BTreeMap::<PartyId, BTreeSet<PartyId>>::new();
        for (&party, &has_subunits) in &parties {
            match self.parties.main_unit(party).filter(|main| self.parties.contains(*main)) {
                Some(main) => _ = families.entry(main).or_default().insert(party),
                None => _ = families.entry(party).or_default(),
            }
            for subunit in self.parties.subunits(party).filter(|_| has_subunits) {
                families.entry(party).or_default().insert(subunit);
            }
        }
        let describe = |(party, subunits): (PartyId, BTreeSet<PartyId>)| {
            Some(AuthorizedParty {
                has_access: parties.contains_key(&party),
                subunits: subunits.iter().filter_map(|id| self.parties.describe(*id)).collect(),
                ..self.parties.describe(party)?
            })
        };
        families.into_iter().filter_map(describe).collect()
    }

    /// Each party that `user` holds something for, and whether its subunits come with it.
    fn held_parties(&self, user: UserId) -> BTreeMap<PartyId, bool> {
        let mut parties = BTreeMap::new();
        let mut holders = vec![Holder::User(user)];
        for (party, held) in self.roles.of_user(user).filter(|(_, held)| !held.is_empty()) {
            parties.insert(party, true);
            if held.key_role {
                holders.push(Holder::Party(party));
                holders.extend(self.parties.subunits(party).map(Holder::Party));
            }
        }
        if let Some(own) = self.users.by_id(user).and_then(|user| user.party) {
            parties.insert(own, true);
            // As in a decision, a user has the access packages of its own party.
            let held = self.roles.of_party(own);
            let packaged = held.filter(|(_, held)| !held.grants.access_packages.is_empty());
            parties.extend(packaged.map(|(party, _)| (party, true)));
        }
        for offer in holders.into_iter().flat_map(|holder| self.delegations.offers_to(holder)) {
            *parties.entry(offer.by).or_default() |= !offer.is_one_instance;
        }
        parties
    }
}
