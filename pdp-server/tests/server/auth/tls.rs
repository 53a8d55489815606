//! TLS on the server's ports.

use std::io::Read;
use std::net::TcpStream;
use std::num::NonZeroUsize;
use std::sync::Arc;

use hyper::client::conn::http2;
use hyper_util::rt::{TokioExecutor, TokioIo};
use pdp_server::demo::REQUEST;
use pdp_server::{TlsFiles, transport};
use rustls::pki_types::CertificateDer;
use rustls::{ClientConfig, RootCertStore};
use tokio_rustls::TlsConnector;

use super::call::{Call, tls_provider};
use super::signer::FIRST;
use super::site::Site;
use crate::client::{AUTHORIZE, DECISION, PATIENCE};
use crate::process::{Process, pdp_server, refusal};
use crate::world::World;

fn certify(secrets: &World, name: &str) -> (TlsFiles, CertificateDer<'static>) {
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let [certificates, key] = ["crt", "key"].map(|ending| format!("{name}.{ending}"));
    secrets.write(&certificates, made.cert.pem());
    secrets.write(&key, made.signing_key.serialize_pem());
    let [certificates, key] = [certificates, key].map(|file| secrets.path(&file).into());
    (TlsFiles { certificates, key }, made.cert.der().clone())
}

#[test]
fn both_ports_speak_tls_and_nothing_else() {
    let secrets = World::empty();
    let (files, certificate) = certify(&secrets, "server");
    let mut command = pdp_server(&["serve", "--demo", "--decision-listen", "127.0.0.1:0"]);
    command.env("PDP_TLS_CERT", files.certificates).env("PDP_TLS_KEY", files.key);
    let mut server = Process::spawn(&mut command);
    for (line, path) in [("listening", AUTHORIZE), ("serving /decision", DECISION)] {
        let address = server.line_after(&format!("{line} on https://")).parse().unwrap();
        let call = Call::ask(address, path);
        assert!(call.try_send().is_err());
        call.over_tls(&certificate).send().permits();
    }
}

#[test]
fn http2_is_negotiated_and_a_silent_caller_is_dropped() {
    let secrets = World::empty();
    let (files, certificate) = certify(&secrets, "server");
    let site = Site::with(|_, config, _| config.tls = Some(files));
    let mut silent = TcpStream::connect(site.address).unwrap();

    let mut roots = RootCertStore::empty();
    roots.add(certificate).unwrap();
    let mut config = ClientConfig::builder_with_provider(Arc::new(tls_provider()))
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_root_certificates(roots)
        .with_no_client_auth();
    config.alpn_protocols = vec![b"http/1.1".to_vec(), b"h2".to_vec()];
    let request = hyper::Request::post(format!("https://{}{AUTHORIZE}", site.address))
        .header("authorization", format!("Bearer {}", FIRST.good_token()))
        .header("content-type", "application/json");
    transport::runtime(NonZeroUsize::MIN).unwrap().block_on(async {
        let socket = tokio::net::TcpStream::connect(site.address).await.unwrap();
        let connector = TlsConnector::from(Arc::new(config));
        let stream = connector.connect(site.address.ip().into(), socket).await.unwrap();
        assert_eq!(stream.get_ref().1.alpn_protocol(), Some(&b"h2"[..]));
        let (mut sender, connection) =
            http2::handshake(TokioExecutor::new(), TokioIo::new(stream)).await.unwrap();
        tokio::spawn(connection);
        let response = sender.send_request(request.body(REQUEST.to_owned()).unwrap()).await;
        assert_eq!(response.unwrap().status(), 200);
    });

    silent.set_read_timeout(Some(PATIENCE)).unwrap();
    assert_eq!(silent.read(&mut [0]).unwrap(), 0);
}

#[test]
fn unusable_files_exit_2() {
    let secrets = World::empty();
    certify(&secrets, "one");
    certify(&secrets, "other");
    for (certificate, key, cause) in [
        ("absent.crt", "one.key", "absent.crt"),
        ("one.key", "one.key", "one.key: holds no certificate"),
        ("one.crt", "one.crt", "one.crt: holds no unencrypted private key"),
        ("one.crt", "other.key", "not a usable certificate with its key"),
    ] {
        let files = ["--tls-cert", &secrets.path(certificate), "--tls-key", &secrets.path(key)];
        let complaint = refusal(pdp_server(&["serve", "--demo"]).args(files));
        assert!(complaint.contains(cause), "{complaint}");
    }
}
