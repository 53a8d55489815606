//! Rule 23: a Permit on some resources stands only for the members of an access list.

use pdp_xacml::{Category, Quoted};

use super::{Flow, Resource, Step};
use crate::Observer;
use crate::attribute_ids as id;
use crate::pip::{PartyKey, PartyKind, Pip};

impl<'a, P: Pip, O: Observer> Flow<'a, '_, P, O> {
    pub(super) fn passes_access_list(&mut self, resource: &Resource<'a>) -> Step<'a, bool> {
        let Some(registry_id) = resource.registry_id else { return Ok(true) };
        if !self.pip.requires_access_list(registry_id)? {
            return Ok(true);
        }
        let Some(party) = resource.party else {
            return Err(self.reject(format_args!(
                "resource {} requires an access list, but the request names no resource party",
                Quoted(registry_id)
            )));
        };
        let kind = self.pip.party(PartyKey::Id(party))?.map(|party| party.kind);
        let action = self.request.values(Category::Action, id::ACTION_ID).next();
        let listed = kind == Some(PartyKind::Organization)
            && self.pip.is_listed(party, registry_id, action)?;
        self.observer.checked_access_list(registry_id, listed);
        Ok(listed)
    }
}
