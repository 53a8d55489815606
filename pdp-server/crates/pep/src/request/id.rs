//! Attribute ids. Several are also the names of claims.

pub(crate) const ACTION: &str = "urn:oasis:names:tc:xacml:1.0:action:action-id";
pub(crate) const APP: &str = "urn:altinn:app";
pub(crate) const AUTHENTICATION_LEVEL: &str = "urn:altinn:authlevel";
pub(crate) const DATA_ELEMENT: &str = "urn:pdp:data-id";
pub(crate) const INSTANCE: &str = "urn:altinn:instance-id";
pub(crate) const LEGACY_ORGANIZATION: &str = "urn:altinn:organizationnumber";
pub(crate) const ORG: &str = "urn:altinn:org";
pub(crate) const ORGANIZATION: &str = "urn:altinn:organization:identifier-no";
pub(crate) const PARTY: &str = "urn:altinn:partyid";
pub(crate) const PARTY_UUID: &str = "urn:altinn:party:uuid";
pub(crate) const PERSON: &str = "urn:altinn:person:identifier-no";
pub(crate) const PERSON_UUID: &str = "urn:altinn:person:uuid";
pub(crate) const RESOURCE: &str = "urn:altinn:resource";
pub(crate) const SESSION: &str = "urn:altinn:sessionid";
pub(crate) const SYSTEM_USER: &str = "urn:altinn:systemuser:uuid";
pub(crate) const TASK: &str = "urn:altinn:task";
pub(crate) const USER: &str = "urn:altinn:userid";
