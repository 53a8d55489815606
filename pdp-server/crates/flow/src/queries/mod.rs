//! The questions besides decisions that Altinn's API answers, in the JSON of its routes.

mod access_list;
mod caseless;
mod parties;
mod resource_policies;
mod roles;
mod rules;

pub use access_list::{AccessListAnswer, AccessListQuestion};
pub use caseless::BadBody;
pub use parties::{AuthorizedParty, may_act_for};
pub use resource_policies::{NoListing, list_resource_policies};
pub use roles::{Role, roles_for, roles_with_access};
