//! The world of `serve --demo`: the data directory `pdp-server/demo`, built into the binary.
//!
//! | who | may |
//! | --- | --- |
//! | Kari Strand, user 2001 | act as general manager of Nordlys Fiske AS (party 52000001) and Strand Hytteutleie AS (52000003) |
//! | Ola Vik, user 2002 | read the `ttd/building-permit` applications of Nordlys Fiske AS and its subunit (52000002), by delegation |
//! | Nora Dal, user 2003 | act as accountant of Nordlys Fiske AS, for which she also holds the access package `fiske` |
//! | Per Berg, user 2004 | act as general manager of Berg Bygg AS (52000004), to which Nordlys Fiske AS has delegated reading its applications; sign one of them; manage the estate of party 51000002 |
//! | System user `5e5e0000-…-000000000001` | use the access package `fiske` for Nordlys Fiske AS |
//! | Users 2005 and 2006 | read applications as case workers of `ttd`, from 192.0.2.0/24; only 2006 where the party has a secret address (51000005) |
//! | Systems `nordlys-erp`, `berg-erp` and `dal-ledger` | act for Nordlys Fiske AS: as its own, by delegation, and as its accountant's |
//!
//! The resource `ttd-fishing-quota` requires an access list. Nordlys Fiske AS is on one for every
//! action, and Berg Bygg AS on one for reading. The conformance suite's Altinn cases ask this world.

/// May Kari Strand read the resource `ttdintegrasjonstest1` for Nordlys Fiske AS? Her role permits it.
// One line without single quotes, so that a shell command can carry it.
pub const REQUEST: &str = concat!(
    r#"{"Request":{"AccessSubject":[{"Attribute":["#,
    r#"{"AttributeId":"urn:altinn:person:identifier-no","Value":"13896998948"}]}],"#,
    r#""Action":[{"Attribute":["#,
    r#"{"AttributeId":"urn:oasis:names:tc:xacml:1.0:action:action-id","Value":"read"}]}],"#,
    r#""Resource":[{"Attribute":["#,
    r#"{"AttributeId":"urn:altinn:resource","Value":"ttdintegrasjonstest1"},"#,
    r#"{"AttributeId":"urn:altinn:organization:identifier-no","Value":"312824450"}]}]}}"#,
);

macro_rules! embed {
    ($($path:literal,)*) => {
        &[$(($path, include_bytes!(concat!(env!("DEMO_FOLDER"), $path))),)*]
    };
}

const FILES: &[(&str, &[u8])] = embed![
    "pip/access-lists.jsonl",
    "pip/delegations.jsonl",
    "pip/instances.jsonl",
    "pip/parties.jsonl",
    "pip/resources.jsonl",
    "pip/roles.jsonl",
    "pip/service-owners.jsonl",
    "pip/systems.jsonl",
    "pip/users.jsonl",
    "policies/apps/ttd/building-permit/policy.xml",
    "policies/delegations/ttd-fishing-quota/52000004/system/delegationpolicy.xml",
    "policies/delegations/ttd-harbour-guide/52000004/p52000002/delegationpolicy.xml",
    "policies/delegations/ttd/building-permit/52000001/p52000004/delegationpolicy.xml",
    "policies/delegations/ttd/building-permit/52000001/u2002/delegationpolicy.xml",
    "policies/delegations/ttd/building-permit/52000001/u2004/delegationpolicy.xml",
    "policies/resources/ttd-fishing-quota/policy.xml",
    "policies/resources/ttd-harbour-guide/policy.xml",
    "policies/resources/ttdintegrasjonstest1/policy.xml",
];

/// Each file of the demo world: its path within a data directory, and its content.
pub fn files() -> impl Iterator<Item = (String, Vec<u8>)> {
    FILES.iter().map(|&(path, content)| (path.to_owned(), content.to_vec()))
}
