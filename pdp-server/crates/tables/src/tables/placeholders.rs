//! Placeholders are not identities.
//!
//! Exports write 0, an empty text or the nil uuid where there is no id, and every row with the same
//! placeholder would be about the same person. So a placeholder in an optional field counts as no
//! value, and a row that needs the field is left out.

use pdp_flow::{Holder, InstanceId, PartyId, UserId};
use uuid::Uuid;

use crate::rows::{
    AccessListRow, AttributeRow, DelegationRow, HierarchyRow, InstanceRow, PartyRow, ResourceRow,
    RoleRow, ServiceOwnerRow, SystemRow, UserRow,
};

trait Id {
    fn is_real(&self) -> bool;
}

/// The flow says what a placeholder is among its own ids.
macro_rules! as_in_the_flow {
    ($($id:ty),*) => {$(
        impl Id for $id {
            fn is_real(&self) -> bool {
                self.unless_placeholder().is_some()
            }
        }
    )*};
}

as_in_the_flow!(PartyId, UserId, InstanceId, Holder);

impl Id for Uuid {
    fn is_real(&self) -> bool {
        !self.is_nil()
    }
}

/// An id that is kept as text may still be a number, a uuid or an instance id.
impl Id for Box<str> {
    fn is_real(&self) -> bool {
        self.bytes().any(|byte| byte != b'0')
            && Uuid::try_parse(self).ok().is_none_or(|uuid| uuid.is_real())
            && self.parse::<InstanceId>().ok().is_none_or(|instance| instance.is_real())
    }
}

pub(super) trait WithoutPlaceholders: Sized {
    /// The row with its placeholders taken out, or `None` if it is about nobody.
    fn without_placeholders(self) -> Option<Self> {
        Some(self)
    }
}

impl WithoutPlaceholders for PartyRow {
    fn without_placeholders(self) -> Option<Self> {
        // A party 0 stays. Its id is unique in the table, and no row of another can point at it.
        Some(Self {
            party_uuid: self.party_uuid.filter(Id::is_real),
            person_id: self.person_id.filter(Id::is_real),
            org_number: self.org_number.filter(Id::is_real),
            main_unit: self.main_unit.filter(Id::is_real),
            ..self
        })
    }
}

impl WithoutPlaceholders for UserRow {
    fn without_placeholders(self) -> Option<Self> {
        self.user_id.is_real().then(|| Self { party_id: self.party_id.filter(Id::is_real), ..self })
    }
}

impl WithoutPlaceholders for RoleRow {
    fn without_placeholders(mut self) -> Option<Self> {
        // An empty role would be the one that an empty `secretAddressRole` asks for.
        for names in [&mut self.roles, &mut self.access_packages, &mut self.estate_roles] {
            names.retain(|name| !name.is_empty());
        }
        (self.holder.is_real() && self.party_id.is_real()).then_some(self)
    }
}

impl WithoutPlaceholders for InstanceRow {
    fn without_placeholders(mut self) -> Option<Self> {
        self.data_ids.retain(Id::is_real);
        self.instance_id.is_real().then_some(self)
    }
}

impl WithoutPlaceholders for DelegationRow {
    fn without_placeholders(self) -> Option<Self> {
        // Without its instance the row would hold for every instance, so the whole row goes.
        let is_real = self.instance_id.as_ref().is_none_or(Id::is_real)
            && self.holder.is_real()
            && self.offered_by.is_real()
            && !self.resource.is_empty();
        is_real.then_some(self)
    }
}

impl WithoutPlaceholders for ResourceRow {
    fn without_placeholders(self) -> Option<Self> {
        Some(Self { owner: self.owner.filter(|owner| !owner.is_empty()), ..self })
    }
}

impl WithoutPlaceholders for AccessListRow {
    fn without_placeholders(mut self) -> Option<Self> {
        self.members.retain(Id::is_real);
        Some(self)
    }
}

impl WithoutPlaceholders for SystemRow {
    fn without_placeholders(self) -> Option<Self> {
        (self.system_id.is_real() && self.owner.is_real()).then_some(self)
    }
}

impl WithoutPlaceholders for ServiceOwnerRow {
    fn without_placeholders(self) -> Option<Self> {
        (!self.org.is_empty() && self.party_id.is_real()).then_some(self)
    }
}

impl WithoutPlaceholders for AttributeRow {}

impl WithoutPlaceholders for HierarchyRow {}
