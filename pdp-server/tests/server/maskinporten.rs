//! The token for estate roles, against services of the test's own.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use jsonwebtoken::{Algorithm, DecodingKey, Validation};
use pdp_server::{Config, FactKind, Maskinporten, Source, UpstreamConfig};
use rsa::pkcs1::{EncodeRsaPrivateKey, EncodeRsaPublicKey};
use serde_json::{Value, json};

use crate::question;
use crate::world::{World, serve};

/// Answers one call, and gives its head and its body.
fn answer(mut socket: TcpStream) -> (String, String) {
    let mut reader = BufReader::new(&socket);
    let mut head = String::new();
    while !head.ends_with("\r\n\r\n") && reader.read_line(&mut head).unwrap() > 0 {}
    let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
    let mut body = String::new();
    reader.take(length.map_or(0, |n| n.parse().unwrap())).read_to_string(&mut body).unwrap();

    let person = |id: u64| {
        let uuid = format!("00000000-0000-0000-0000-{id:012}");
        json!({"partyId": id, "partyUuid": uuid, "partyTypeName": 1, "ssn": format!("{id:011}")})
    };
    let reply = match head.split([' ', '?']).nth(1).unwrap().rsplit('/').next().unwrap() {
        "token" => json!({"access_token": "granted", "expires_in": 120}),
        "user" => json!({"userId": 7, "party": person(70)}),
        "partylist" => json!([person(80)]),
        "pip" => json!({"roleAssignments": [{"urn:digitaltdodsbo:rolecode": "heir"}]}),
        _ => json!({"accessListMode": "Disabled"}),
    };
    write!(socket, "HTTP/1.1 200 OK\r\nconnection: close\r\n\r\n{reply}").unwrap();
    (head, body)
}

#[test]
fn a_signed_grant_buys_one_token_that_estate_calls_share() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/", listener.local_addr().unwrap());
    let (called, calls) = mpsc::channel();
    std::thread::spawn(move || {
        listener.incoming().take(20).try_for_each(|it| called.send(answer(it.unwrap())))
    });

    let key = rsa::PrivateKey::new(&mut getrandom::SysRng, 2048).unwrap();
    let pem = BASE64_STANDARD.encode(key.to_pkcs1_der().unwrap().as_bytes());
    let world = World::demo();
    world.write(
        "key.pem",
        format!("-----BEGIN RSA PRIVATE KEY-----\n{pem}\n-----END RSA PRIVATE KEY-----\n"),
    );
    let policy = world.read("policies/resources/ttdintegrasjonstest1/policy.xml");
    let for_heirs = policy
        .replace("urn:altinn:rolecode", "urn:digitaltdodsbo:rolecode")
        .replace("urn:altinn:accesspackage", "urn:unused")
        .replace(">DAGL<", ">heir<")
        .replace(">dagl<", ">heir<");
    world.write("policies/resources/ttdintegrasjonstest1/policy.xml", for_heirs);

    let mut upstream = UpstreamConfig::new(url.parse().unwrap());
    let (client_id, key_id) = ("client".into(), "key".into());
    upstream.maskinporten = Some(Maskinporten {
        issuer: url.parse().unwrap(),
        client_id,
        key_id,
        key: world.path("key.pem").into(),
    });
    let mut config = Config { upstream: Some(upstream), ..Config::on_free_port() };
    config.cache.set_ttl(FactKind::EstateRoles, std::time::Duration::ZERO);
    let (_server, client) = serve(&config, Source::Directory(world.root().into()));
    for _ in 0..2 {
        assert_eq!(
            client.decide(question::on_resource("7", "read", question::OPEN_RESOURCE, "80")),
            "Permit"
        );
    }

    let calls: Vec<_> =
        std::iter::from_fn(|| calls.recv_timeout(std::time::Duration::from_millis(200)).ok())
            .collect();
    let to =
        |path| calls.iter().filter(move |(head, _)| head.starts_with(&format!("POST {path} ")));
    let [(_, form)] = to("/token").collect::<Vec<_>>()[..] else { panic!("{calls:?}") };
    let mut validation = Validation::new(Algorithm::RS256);
    validation.set_audience(&[&url]);
    let public = DecodingKey::from_rsa_der(key.to_public_key().to_pkcs1_der().unwrap().as_bytes());
    let grant = jsonwebtoken::decode::<Value>(
        form.split_once("&assertion=").unwrap().1,
        &public,
        &validation,
    )
    .unwrap();
    assert_eq!(
        (grant.header.kid.as_deref(), &grant.claims["scope"]),
        (Some("key"), &json!("altinn:dd:internal"))
    );
    assert_eq!(
        to("/oed/api/v1/pip")
            .filter(|(head, _)| head.contains("authorization: Bearer granted"))
            .count(),
        2
    );
}
