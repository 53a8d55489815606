//! The attribute ids that the flow reads and adds.

/// The code of the org that owns an app.
pub const ORG: &str = "urn:altinn:org";
/// The name of an app.
pub const APP: &str = "urn:altinn:app";
/// A registry id, or `app_<org>_<app>`.
pub const RESOURCE: &str = "urn:altinn:resource";
/// A part of an app, such as `events`.
pub const APP_RESOURCE: &str = "urn:altinn:appresource";
/// An app instance, as `<partyId>/<uuid>`.
pub const INSTANCE_ID: &str = "urn:altinn:instance-id";
/// An instance of any resource.
pub const RESOURCE_INSTANCE_ID: &str = "urn:altinn:resource:instance-id";
/// The current task of an instance.
pub const TASK: &str = "urn:altinn:task";
/// The event that ended an instance.
pub const END_EVENT: &str = "urn:altinn:end-event";
/// A party id.
pub const PARTY_ID: &str = "urn:altinn:partyid";
/// The uuid of a party.
pub const PARTY_UUID: &str = "urn:altinn:party:uuid";
/// `person` or `organization`.
pub const PARTY_TYPE: &str = "urn:altinn:partytype";
/// A national id number.
pub const PERSON_ID: &str = "urn:altinn:person:identifier-no";
/// The uuid of a person.
pub const PERSON_UUID: &str = "urn:altinn:person:uuid";
/// An organization number.
pub const ORG_NUMBER: &str = "urn:altinn:organization:identifier-no";
/// An organization number, by its older id.
pub const LEGACY_ORG_NUMBER: &str = "urn:altinn:organizationnumber";
/// The uuid of an organization.
pub const ORG_UUID: &str = "urn:altinn:organization:uuid";
/// A user id.
pub const USER_ID: &str = "urn:altinn:userid";
/// The uuid of a system user.
pub const SYSTEM_USER: &str = "urn:altinn:systemuser:uuid";
/// A role for the resource party.
pub const ROLE: &str = "urn:altinn:rolecode";
/// An access package for the resource party.
pub const ACCESS_PACKAGE: &str = "urn:altinn:accesspackage";
/// An access list that the subject is on.
pub const ACCESS_LIST: &str = "urn:altinn:access-list";
/// A role in the estate of the resource party.
pub const ESTATE_ROLE: &str = "urn:digitaltdodsbo:rolecode";
/// The action.
pub const ACTION_ID: &str = "urn:oasis:names:tc:xacml:1.0:action:action-id";
/// The uuid of a data element, which stands for its instance.
pub const DATA_ID: &str = "urn:pdp:data-id";
/// The end-user system that the request comes from.
pub const SYSTEM_ID: &str = "urn:pdp:system-id";
/// `true` for a system that acts without a user.
pub const SYSTEM_ONLY: &str = "urn:pdp:system-only";
/// The code of the service owner that a user acts for.
pub const ACTING_FOR_ORG: &str = "urn:pdp:acting-for-org";
/// A role for the service owner that the user acts for.
pub const ORG_ROLE: &str = "urn:pdp:org-rolecode";
/// The address that the subject works from.
pub const IP_ADDRESS: &str = "urn:oasis:names:tc:xacml:3.0:subject:authn-locality:ip-address";
/// The subject's login session.
pub const SESSION_ID: &str = "urn:altinn:sessionid";
/// The other forms in which Access Management names roles.
pub const OTHER_ROLES: [&str; 3] =
    ["urn:altinn:role", "urn:altinn:external-role:ccr", "urn:altinn:external-role:cra"];

/// The subject attributes that come from look-ups. Each is looked up only for a policy that reads it.
pub(crate) const FACTS: &[&str] =
    &[ROLE, ACCESS_PACKAGE, ESTATE_ROLE, PARTY_TYPE, ACCESS_LIST, ORG_ROLE];
/// The lists that a user has for the resource party, each with the table that it is explained by.
pub(crate) const LISTS_OF_HOLDING: &[(&str, &str)] = &[(ESTATE_ROLE, "roles")];
/// The lists that describe the subject's party, likewise.
pub(crate) const LISTS_OF_PARTY: &[(&str, &str)] = &[(ACCESS_LIST, "access-lists")];

#[cfg(test)]
mod tests {
    use super::*;

    /// A list without a bit would never be looked up, and a Deny on it would never apply.
    #[test]
    fn every_list_has_a_bit_among_the_facts() {
        assert!(FACTS.len() <= u32::BITS as usize);
        assert!(LISTS_OF_HOLDING.iter().chain(LISTS_OF_PARTY).all(|(id, _)| FACTS.contains(id)));
    }
}
