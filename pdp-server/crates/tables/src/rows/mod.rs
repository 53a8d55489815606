//! The rows of the tables in `pip/`, as they are written, and a reader for them.
//!
//! ```
//! use pdp_tables::rows::{RowReader, UserRow};
//!
//! let text = "{\"userId\": 1}\n\n{\"userId\": \"2\", \"partyId\": 50}\n";
//! let users = RowReader::new(text.as_bytes()).collect::<Result<Vec<UserRow>, _>>()?;
//! assert_eq!(users.len(), 2);
//! # Ok::<(), pdp_flow::LoadError>(())
//! ```

mod attribute;
mod fields;
mod lines;
mod names;
mod reader;
pub(crate) mod role_line;

use ipnet::IpNet;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

pub use self::attribute::{AttributeRow, When};
pub use self::fields::AppId;
use self::fields::{is_false, null_as_default};
pub use self::lines::MAX_LINE_BYTES;
pub use self::reader::RowReader;
use pdp_flow::pip::PartyKind;
use pdp_flow::{Holder, InstanceId, PartyId, UserId};

/// One line of a table.
pub trait Row: Serialize + DeserializeOwned {
    /// The table's file, relative to the data directory.
    const PATH: &'static str;
}

/// A person or an organization.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct PartyRow {
    /// Its party id.
    pub party_id: PartyId,
    /// Its uuid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub party_uuid: Option<Uuid>,
    /// Person or organization.
    #[serde(rename = "type", deserialize_with = "fields::party_kind")]
    #[serde(serialize_with = "fields::write_party_kind")]
    pub kind: PartyKind,
    /// Its name, which no decision reads.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Box<str>>,
    /// Its national id number.
    #[serde(default, deserialize_with = "names::number::<11, _>")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub person_id: Option<Box<str>>,
    /// Its organization number.
    #[serde(default, deserialize_with = "names::number::<9, _>")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub org_number: Option<Box<str>>,
    /// The organization that it is a subunit of.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub main_unit: Option<PartyId>,
    /// Whether its address is secret.
    #[serde(default, deserialize_with = "null_as_default", skip_serializing_if = "is_false")]
    pub secret_address: bool,
}

/// Someone who can log in.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct UserRow {
    /// Its user id.
    pub user_id: UserId,
    /// Its own party.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub party_id: Option<PartyId>,
}

/// What a holder has for a party.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct RoleRow {
    /// Who holds it.
    pub holder: Holder,
    /// For whom it is held.
    pub party_id: PartyId,
    /// Values of `urn:altinn:rolecode`.
    #[serde(default, deserialize_with = "names::list_or_null")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub roles: Vec<Box<str>>,
    /// Values of `urn:altinn:accesspackage`.
    #[serde(default, deserialize_with = "names::list_or_null")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub access_packages: Vec<Box<str>>,
    /// Values of `urn:digitaltdodsbo:rolecode`.
    #[serde(default, deserialize_with = "names::list_or_null")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub estate_roles: Vec<Box<str>>,
    /// Whether the holder inherits what is delegated to the party.
    #[serde(default, deserialize_with = "null_as_default", skip_serializing_if = "is_false")]
    pub key_role: bool,
}

/// One run of an app.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct InstanceRow {
    /// Its id.
    pub instance_id: InstanceId,
    /// Its app.
    pub app_id: AppId,
    /// The current task, while the process runs.
    #[serde(default, deserialize_with = "names::optional")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub task: Option<Box<str>>,
    /// The event that ended the process.
    #[serde(default, deserialize_with = "names::optional")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end_event: Option<Box<str>>,
    /// Its data elements.
    #[serde(default, deserialize_with = "null_as_default", skip_serializing_if = "Vec::is_empty")]
    pub data_ids: Vec<Uuid>,
}

/// A right that one party has passed on.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct DelegationRow {
    /// A resource id, or `app_<org>_<app>`.
    #[serde(deserialize_with = "names::one")]
    pub resource: Box<str>,
    /// Who gave it.
    pub offered_by: PartyId,
    /// Whom it was given to.
    pub holder: Holder,
    /// The one instance that it is limited to.
    #[serde(default, deserialize_with = "names::optional")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instance_id: Option<Box<str>>,
    /// The path of its policy below `policies/delegations/`, separated by `/`.
    #[serde(deserialize_with = "fields::policy_path")]
    pub policy: Box<str>,
}

/// A resource of the registry.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ResourceRow {
    /// Its resource id.
    #[serde(deserialize_with = "names::one")]
    pub id: Box<str>,
    /// The code of the org that owns it.
    #[serde(default, deserialize_with = "names::optional")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub owner: Option<Box<str>>,
    /// Whether only the members of an access list may use it.
    #[serde(default, deserialize_with = "null_as_default", skip_serializing_if = "is_false")]
    pub access_list_required: bool,
}

/// An access list.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AccessListRow {
    /// Its value of `urn:altinn:access-list`.
    #[serde(deserialize_with = "names::one")]
    pub id: Box<str>,
    /// The parties on it.
    pub members: Vec<PartyId>,
    /// What it covers.
    #[serde(default, deserialize_with = "null_as_default", skip_serializing_if = "Vec::is_empty")]
    pub resources: Vec<ListedResource>,
}

/// A resource that an access list covers.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `id` and, optionally, `actions`")]
pub struct ListedResource {
    /// Its resource id.
    #[serde(deserialize_with = "names::one")]
    pub id: Box<str>,
    /// The actions covered. `None` covers every action, and an empty list covers none.
    #[serde(default, deserialize_with = "names::optional_list")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actions: Option<Vec<Box<str>>>,
}

/// An end-user system.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct SystemRow {
    /// Its value of `urn:pdp:system-id`.
    #[serde(deserialize_with = "names::one")]
    pub system_id: Box<str>,
    /// The party that owns it.
    pub owner: PartyId,
}

/// An org that owns apps or resources.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct ServiceOwnerRow {
    /// Its org code.
    #[serde(deserialize_with = "names::one")]
    pub org: Box<str>,
    /// Its party.
    pub party_id: PartyId,
    /// The networks that its staff work from.
    #[serde(with = "fields::ip_ranges")]
    pub ip_ranges: Vec<IpNet>,
    /// The role that its staff need for a party with a secret address.
    #[serde(deserialize_with = "names::one")]
    pub secret_address_role: Box<str>,
}

/// A resource and those directly below it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HierarchyRow {
    /// Its resource id.
    #[serde(deserialize_with = "names::one")]
    pub parent: Box<str>,
    /// The resource ids of its children.
    #[serde(deserialize_with = "names::list")]
    pub children: Vec<Box<str>>,
}
