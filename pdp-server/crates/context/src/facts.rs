//! The one place that chooses which source answers a question.

use std::sync::Arc;

use pdp_directory::Tables;
use pdp_flow::pip::{
    About, Delegation, Grants, Instance, Lookup, Party, PartyKey, Pip, ServiceOwner, Supplied,
    User, UserKey,
};
use pdp_flow::{Holder, InstanceId, PartyId, Policies, PolicyFile, UserId};
use pdp_upstream::{Inquiry, Live, Remote};
use pdp_xacml::Individual;
use uuid::Uuid;

/// The facts as one attempt sees them: Altinn's services if there are any, and else the tables.
pub struct Facts<'a> {
    /// Most facts, and the policies of registry resources.
    facts: Source<'a>,
    delegation_policies: Source<'a>,
    /// What no service has.
    tables: Source<'a>,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Tables(&'a Tables),
    Remote(&'a Remote<'a>),
}

impl Facts<'_> {
    /// Runs one attempt, and notes in `inquiry` what it lacked.
    #[inline]
    pub(crate) fn attempt<T>(
        live: Option<&Arc<Live>>,
        tables: &Tables,
        inquiry: &mut Inquiry,
        run: impl FnOnce(&Facts<'_>) -> T,
    ) -> T {
        let tables = Source::Tables(tables);
        let Some(live) = live else {
            return run(&Facts { facts: tables, delegation_policies: tables, tables });
        };
        Remote::attempt(live, inquiry, |remote| {
            let remote_if = |is_set| if is_set { Source::Remote(remote) } else { tables };
            run(&Facts {
                facts: remote_if(live.upstream().is_some()),
                delegation_policies: remote_if(live.has_delegation_store()),
                tables,
            })
        })
    }
}

/// Passes each question on to the source in the field that is named before it.
macro_rules! forward {
    ($($field:ident.$method:ident $(<$a:lifetime>)? ($($name:ident: $type:ty),*) -> $answer:ty;)*) => {$(
        #[inline]
        fn $method $(<$a>)? (&$($a)? self, $($name: $type),*) -> $answer {
            match self.$field {
                Source::Tables(source) => Pip::$method(source, $($name),*),
                Source::Remote(source) => Pip::$method(source, $($name),*),
            }
        }
    )*};
}

impl Pip for Facts<'_> {
    forward! {
        facts.instance(id: InstanceId) -> Lookup<Option<&Instance>>;
        facts.party(key: PartyKey<'_>) -> Lookup<Option<Party>>;
        facts.user(key: UserKey<'_>) -> Lookup<Option<User>>;
        facts.prefetch(user: UserId) -> ();
        facts.may_miss_records() -> bool;
        facts.grants(holder: Holder, party: PartyId) -> Lookup<Option<&Grants>>;
        facts.attribute_values<'a>(id: &'static str, about: About, found: impl FnMut(&'a str)) -> Lookup<()>;
        facts.estate_roles(user: UserId, party: PartyId) -> Lookup<&[Box<str>]>;
        facts.delegations<'a>(
            holder: Holder, party: PartyId, resource: &str, found: impl FnMut(&'a Delegation)
        ) -> Lookup<()>;
        facts.requires_access_list(resource: &str) -> Lookup<bool>;
        facts.access_lists(member: PartyId) -> Lookup<&[Arc<str>]>;
        facts.is_listed(member: PartyId, resource: &str, action: Option<&str>) -> Lookup<bool>;
        facts.owner(resource: &str) -> Lookup<Option<&str>>;
        facts.resource_policy<'a>(id: &str, own: &'a Policies) -> Lookup<Option<&'a PolicyFile>>;
        delegation_policies.delegation_policy<'a>(
            row: &Delegation, own: &'a Policies
        ) -> Lookup<Option<&'a PolicyFile>>;
        tables.data_element(id: Uuid) -> Lookup<Option<InstanceId>>;
        tables.end_user_system(id: &str) -> Lookup<Option<PartyId>>;
        tables.service_owner_org(code: &str) -> Lookup<Option<&ServiceOwner>>;
        tables.is_address_secret(party: PartyId) -> Lookup<bool>;
        tables.resource_children(parent: &str) -> &[Box<str>];
        tables.supplied_attributes<'a>(request: &Individual<'a>) -> Supplied<'a>;
    }
}
