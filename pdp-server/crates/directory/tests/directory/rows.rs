//! Tables as people save them, and the mistakes that they make.

use std::fmt::Debug;
use std::io::{BufReader, Read};

use pdp_directory::rows::*;

use crate::site::{LISTED, RESOURCES, Site, is_restricted};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_ordinary_encoding_reads_alike() {
    // In UTF-16, the first two of these characters each have a byte that looks like a newline.
    let owner = "\u{10A}\u{A05}ø😀";
    let text =
        format!("\u{FEFF}\r\n{{\"id\": \"x\", \"owner\": \"{owner}\"}}\r\n \t\r\n\u{FEFF}{LISTED}");
    for ending in ["", "\n", "\r\n\r\n"] {
        let text = format!("{text}{ending}");
        for bytes in [utf16(&text, u16::to_le_bytes), utf16(&text, u16::to_be_bytes), text.into()] {
            let site = Site::new(&[]);
            site.write(RESOURCES, bytes);
            let directory = site.open();
            assert!(is_restricted(&directory));
            assert_eq!(directory.snapshot().tables.resource_owner("x"), Some(owner));
        }
    }
}

#[test]
fn bad_encodings_are_refused_with_their_line() {
    let marked = utf16(&format!("\u{FEFF}{LISTED}\n"), u16::to_le_bytes);
    let cases = [
        ([LISTED.as_bytes(), b"\n{\"id\": \"\xF8\"}"].concat(), ":2: invalid UTF-8"),
        ([&marked[..], b"{"].concat(), ":2: invalid UTF-16"),
        ([&marked[..], b"\x00\xD8\n\x00"].concat(), ":2: invalid UTF-16"),
        (format!("{LISTED}\r{LISTED}\r").into(), "not with CR alone"),
        (utf16(LISTED, u16::to_le_bytes), "needs a byte order mark"),
    ];
    for (bytes, expected) in cases {
        let site = Site::new(&[]);
        site.write(RESOURCES, bytes);
        assert!(site.refusal().contains(expected), "{}", site.refusal());
    }
}

/// Each line is a table, a row that it must refuse, and part of the cause.
const BAD_ROWS: &str = r#"
resources | {"id": "r", "accesListRequired": true} | unknown field `accesListRequired`
resources | {"id": "r", "accessListRequired": true, "accessListRequired": false} | duplicate field
resources | {"id": "r", "accessListRequired": null, "accessListRequired": false} | duplicate field
resources | {"id": "r", "accessListRequired": "yes"} | expected a boolean
resources | {"id": "r"} {"id": "s"} | trailing characters
resources | {"id": "r", "accessListReq | ends inside its object
resources | ["r"] | one JSON object a line
resources | {"owner": "o"} | missing field `id`
users | {"userId": 1.5} | whole number
users | {"userId": 9007199254740993.0} | whole number
parties | {"partyId": 1, "type": "person", "personId": 2848510087} | leading zero
users | {"userId": "one"} | whole number
users | {"userId": 9223372036854775808} | whole number
parties | {"partyId": 1, "type": "company"} | unknown variant `company`
parties | {"partyId": 1, "type": "person", "partyUuid": "12"} | UUID
roles | {"holder": {"userId": 1, "partyId": 1}, "partyId": 1} | exactly one of
roles | {"holder": {}, "partyId": 1} | exactly one of
roles | {"holder": {"userid": 1}, "partyId": 1} | unknown field `userid`
instances | {"instanceId": "1", "appId": "a/b"} | <partyId>/<uuid>
instances | {"appId": "a_b"} | <org>/<app>
access-lists | {"id": "l", "members": [], "resources": [{"id": "r", "action": []}]} | unknown field `action`
service-owners | {"ipRanges": ["192.0.2.0/33"]} | CIDR
delegations | {"policy": "a/../../apps/x.xml"} | stays below
delegations | {"policy": "..\\x.xml"} | stays below
delegations | {"policy": "/x.xml"} | stays below
delegations | {"policy": "C:\\x.xml"} | stays below
attributes | {"category": "c", "id": "a", "dataType": "text", "values": []} | unknown dataType `text`
attributes | {"category": "c", "id": "a", "values": [1, "x"]} | need a `dataType`
attributes | {"category": "c", "id": "a", "values": [null]} | a string, a number or a boolean
attributes | {"category": "c", "id": "a", "values": [], "wen": {}} | unknown field `wen`"#;

/// The same for two rows that share a key.
const CLASHES: &str = r#"
parties | {"partyId": 1, "type": "person"}&{"partyId": "1", "type": "person"} | partyId `1`
parties | {"partyId": 1, "type": "person", "personId": "9"}&{"partyId": 2, "type": "person", "personId": "9"} | personId `9`
parties | {"partyId": 1, "type": "person", "orgNumber": "9"}&{"partyId": 2, "type": "person", "orgNumber": "9"} | orgNumber `9`
parties | {"partyId": 1, "type": "person", "partyUuid": "UUID"}&{"partyId": 2, "type": "person", "partyUuid": "UUID"} | partyUuid
users | {"userId": 1}&{"userId": 1} | userId `1`
users | {"userId": 1, "partyId": 3}&{"userId": 2, "partyId": 3} | partyId `3`
instances | {"instanceId": "1/UUID", "appId": "a/b"}&{"instanceId": "1/UUID", "appId": "a/c"} | instanceId
instances | {"instanceId": "1/UUID", "appId": "a/b", "dataIds": ["UUID"]}&{"instanceId": "2/UUID", "appId": "a/b", "dataIds": ["UUID"]} | data id
resources | {"id": "r", "accessListRequired": true}&{"id": "r"} | id `r`
resources | {"id": "r", "accessListRequired": true}&{"id": "r "} | id `r`
access-lists | {"id": "l", "members": []}&{"id": "l", "members": []} | id `l`
systems | {"systemId": "s", "owner": 1}&{"systemId": "s", "owner": 2} | systemId `s`
service-owners | {"org": "o", "partyId": 1, "ipRanges": [], "secretAddressRole": "x"}&{"org": "o", "partyId": 2, "ipRanges": [], "secretAddressRole": "x"} | org `o`
hierarchy | {"parent": "p", "children": []}&{"parent": "p", "children": []} | parent `p`"#;

const UUID: &str = "0a0b0c0d-0000-4000-8000-00000000abcd";

fn assert_refused(cases: &str, line: u32) {
    for case in cases.trim().lines() {
        let [table, rows, cause] = case.split(" | ").collect::<Vec<_>>().try_into().unwrap();
        let path = format!("pip/{table}.jsonl");
        let text = format!("\n{}\n", rows.replace('&', "\n").replace("UUID", UUID));
        let refusal = Site::new(&[(&path, &text)]).refusal();
        let is_named = refusal.starts_with(&format!("{path}:{line}:")) && refusal.contains(cause);
        assert!(is_named && !refusal.contains("at line"), "{case}\n{refusal}");
    }
}

#[test]
fn a_bad_row_is_refused_with_file_line_and_cause() {
    assert_refused(BAD_ROWS, 2);
}

#[test]
fn the_second_row_with_a_key_is_refused() {
    assert_refused(CLASHES, 3);
}

#[test]
fn a_column_counts_characters() {
    let column = |text: &str| {
        RowReader::<ResourceRow, _>::new(text.as_bytes()).next().unwrap().unwrap_err().column
    };
    assert_eq!(column(r#"{"id": "æøå", x}"#), Some(15));
}

#[test]
fn a_line_may_reach_the_limit_but_not_pass_it() {
    let read = |length: usize| {
        let padding = std::io::repeat(b' ').take((length - LISTED.len()) as u64);
        RowReader::new(BufReader::new(LISTED.as_bytes().chain(padding)))
            .collect::<Result<Vec<ResourceRow>, _>>()
    };
    assert_eq!(read(MAX_LINE_BYTES).unwrap().len(), 1);
    assert!(read(MAX_LINE_BYTES + 1).unwrap_err().cause.contains("longer than"));
}

#[test]
fn a_file_that_was_meant_as_a_table_is_refused() {
    let near_misses = "resource.jsonl Resources.jsonl resources.JSONL notes.jsonl resources.json \
                       resources.jsnol resources resources.jsonl.txt access_lists.ndjson";
    for name in near_misses.split(' ') {
        let refusal = Site::new(&[(&format!("pip/{name}"), LISTED)]).refusal();
        assert!(refusal.starts_with(&format!("pip/{name}: no table has this name")), "{refusal}");
    }
    let refusal = Site::new(&[("pip/resources.jsonl/inside", "")]).refusal();
    assert!(refusal.starts_with("pip/resources.jsonl: cannot be read"), "{refusal}");
    assert!(Site::new(&[("pip", "")]).refusal().starts_with("pip: cannot be read"));
}

#[test]
fn notes_and_temporary_files_are_passed_over() {
    let site = Site::new(&[(RESOURCES, LISTED)]);
    let names = "README.md roles.md .roles.jsonl.swp roles.jsonl~ #roles.jsonl# roles.jsonl.bak \
                 roles.jsonl.4711 roles.tmp roles.schema.json ._roles.jsonl 4913 old/roles.jsonl";
    names.split(' ').for_each(|name| site.write(&format!("pip/{name}"), "rubbish"));
    assert_eq!(site.open().problems(), []);
}

fn assert_round_trip<R: Row + Debug>(json: &str) {
    let json = json.replace("UUID", UUID);
    let row: R = RowReader::new(json.as_bytes()).next().unwrap().unwrap();
    assert_eq!(serde_json::to_string(&row).unwrap(), json);
}

#[test]
fn rows_are_written_as_they_are_read() {
    assert_round_trip::<PartyRow>(r#"{"partyId":1,"partyUuid":"UUID","type":"person"}"#);
    assert_round_trip::<UserRow>(r#"{"userId":1,"partyId":2}"#);
    assert_round_trip::<RoleRow>(r#"{"holder":{"systemUser":"UUID"},"partyId":2,"keyRole":true}"#);
    assert_round_trip::<InstanceRow>(r#"{"instanceId":"1/UUID","appId":"a/b","endEvent":"e"}"#);
    assert_round_trip::<DelegationRow>(
        r#"{"resource":"r","offeredBy":1,"holder":{"partyId":2},"policy":"a/b.xml"}"#,
    );
    assert_round_trip::<AccessListRow>(
        r#"{"id":"l","members":[1],"resources":[{"id":"r"},{"id":"s","actions":[]}]}"#,
    );
    assert_round_trip::<ServiceOwnerRow>(
        r#"{"org":"o","partyId":1,"ipRanges":["192.0.2.0/24"],"secretAddressRole":"x"}"#,
    );
    assert_round_trip::<AttributeRow>(
        r#"{"category":"c","id":"a","dataType":"http://www.w3.org/2001/XMLSchema#integer","values":["1"]}"#,
    );
}

fn assert_reads_as<R: Row + Debug + PartialEq>(typed: &str, clean: &str) {
    let read = |json: String| -> R { RowReader::new(json.as_bytes()).next().unwrap().unwrap() };
    let typed = read(typed.replace("UUID", &UUID.to_uppercase()));
    assert_eq!(serde_json::to_string(&typed).unwrap(), clean.replace("UUID", UUID));
    assert_eq!(typed, read(clean.replace("UUID", UUID)));
}

#[test]
fn ids_read_alike_however_they_are_typed() {
    assert_reads_as::<PartyRow>(
        r#"{"partyId":"1","partyUuid":"UUID","type":" Person","personId":13896998948,"orgNumber":312824450,"mainUnit":2.0}"#,
        r#"{"partyId":1,"partyUuid":"UUID","type":"person","personId":"13896998948","orgNumber":"312824450","mainUnit":2}"#,
    );
    assert_reads_as::<RoleRow>(
        r#"{"holder":{"systemUser":"UUID"},"partyId":2,"roles":[" dagl\u00a0"],"estateRoles":null}"#,
        r#"{"holder":{"systemUser":"UUID"},"partyId":2,"roles":["dagl"]}"#,
    );
    assert_reads_as::<InstanceRow>(
        r#"{"instanceId":"1/UUID ","appId":" a/b","task":"t\t","endEvent":null}"#,
        r#"{"instanceId":"1/UUID","appId":"a/b","task":"t"}"#,
    );
    assert_reads_as::<AccessListRow>(
        r#"{"id":7,"members":["1"],"resources":[{"id":"r\u200b","actions":[" read "]},{"id":"s"}]}"#,
        r#"{"id":"7","members":[1],"resources":[{"id":"r","actions":["read"]},{"id":"s"}]}"#,
    );
}
