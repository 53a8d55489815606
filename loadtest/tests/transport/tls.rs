//! Private authorities and client certificates.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use rustls::client::danger::HandshakeSignatureValid;
use rustls::pki_types::{CertificateDer, PrivatePkcs8KeyDer, UnixTime};
use rustls::server::WebPkiClientVerifier;
use rustls::server::danger::{ClientCertVerified, ClientCertVerifier};
use rustls::version::{TLS12, TLS13};
use rustls::{DigitallySignedStruct, Error, SupportedProtocolVersion};

use crate::harness::*;
use crate::mock::*;

type Authority = CertifiedIssuer<'static, KeyPair>;

fn authority(name: &str) -> Authority {
    let mut parameters = CertificateParams::default();
    parameters.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    parameters.distinguished_name.push(DnType::CommonName, name);
    CertifiedIssuer::self_signed(parameters, KeyPair::generate().unwrap()).unwrap()
}

fn issue(authority: &Authority) -> (rcgen::Certificate, KeyPair) {
    let key = KeyPair::generate().unwrap();
    let parameters = CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
    (parameters.signed_by(&key, authority).unwrap(), key)
}

/// Checks client certificates, and takes them all for revoked after `handshakes_left` handshakes.
#[derive(Debug)]
struct Revoking {
    inner: Arc<dyn ClientCertVerifier>,
    handshakes_left: AtomicUsize,
}

impl ClientCertVerifier for Revoking {
    fn root_hint_subjects(&self) -> &[rustls::DistinguishedName] {
        self.inner.root_hint_subjects()
    }

    fn verify_client_cert(
        &self,
        own: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        now: UnixTime,
    ) -> Result<ClientCertVerified, Error> {
        let left = &self.handshakes_left;
        left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1))
            .map_err(|_| rustls::CertificateError::Revoked)?;
        self.inner.verify_client_cert(own, chain, now)
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        own: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.inner.verify_tls12_signature(message, own, signed)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        own: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        self.inner.verify_tls13_signature(message, own, signed)
    }

    fn supported_verify_schemes(&self) -> Vec<rustls::SignatureScheme> {
        self.inner.supported_verify_schemes()
    }
}

/// A server that wants a client certificate, and a folder with `ca`, `client.crt`, `client.key`,
/// `client.pem` (both in one) and `stranger.pem` (from another authority).
fn mutual_tls(
    version: &'static SupportedProtocolVersion,
    alpn: &[&str],
    handshakes: usize,
) -> (Mock, Folder) {
    let (ours, folder) = (authority("ours"), Folder::new());
    folder.write("ca", format!("\u{feff}{}", ours.pem().replace('\n', "\r\n")));
    for (name, (certificate, key)) in
        [("client", issue(&ours)), ("stranger", issue(&authority("other")))]
    {
        folder.write(&format!("{name}.crt"), certificate.pem());
        folder.write(&format!("{name}.key"), key.serialize_pem());
        folder.write(&format!("{name}.pem"), key.serialize_pem() + &certificate.pem());
    }
    let provider = Arc::new(pdp_context::outbound::tls_provider());
    let mut roots = rustls::RootCertStore::empty();
    roots.add(ours.der().clone()).unwrap();
    let inner = WebPkiClientVerifier::builder_with_provider(roots.into(), Arc::clone(&provider));
    let verifier = Revoking { inner: inner.build().unwrap(), handshakes_left: handshakes.into() };
    let (certificate, key) = issue(&ours);
    let mut config = rustls::ServerConfig::builder_with_provider(provider)
        .with_protocol_versions(&[version])
        .unwrap()
        .with_client_cert_verifier(Arc::new(verifier))
        .with_single_cert(
            vec![certificate.into()],
            PrivatePkcs8KeyDer::from(key.serialize_der()).into(),
        )
        .unwrap();
    config.alpn_protocols = alpn.iter().map(|name| name.as_bytes().to_vec()).collect();
    // A resumed session would skip the check of the certificate.
    config.session_storage = Arc::new(rustls::server::NoServerSessionStorage {});
    (Mock::with(Behaviour { tls: Some(config), ..Default::default() }), folder)
}

#[test]
fn a_client_certificate_is_presented_and_its_refusal_is_explained() {
    for version in [&TLS12, &TLS13] {
        let (mock, folder) = mutual_tls(version, &["h2", "http/1.1"], usize::MAX);
        for flags in ["--cert client.crt --key client.key", "--cert client.pem --http2"] {
            folder.run(&mock.url, &format!("{SHORT} --ca ca {flags}")).assert_clean();
        }
        for (flags, cause) in [
            ("", "the server wants a client certificate"),
            ("--cert stranger.pem", "the server refused the client certificate (UnknownCA)"),
        ] {
            // A slow server's refusal comes too late for the check, and fails the requests.
            let ran = folder.run(&mock.url, &format!("{SHORT} --ca ca {flags}"));
            assert!(matches!(ran.code, 1 | 2) && ran.printed.contains(cause), "{}", ran.printed);
        }
    }
}

#[test]
fn a_certificate_that_is_refused_during_the_load_is_a_client_error() {
    for version in ["", "--http2"] {
        let (mock, folder) = mutual_tls(&TLS13, &["h2"], 1);
        let ran = folder.run(&mock.url, &format!("{SHORT} --ca ca --cert client.pem {version}"));
        let cause = "TLS failed: the server refused the client certificate (CertificateRevoked)";
        let errors = &ran.report["run"]["scenarios"]["requests"]["client_errors"];
        assert!(ran.code == 1 && errors[cause].as_u64() > Some(0), "{}", ran.printed);
    }
}

#[test]
fn tls_that_cannot_work_is_found_before_the_load() {
    let (mock, folder) = mutual_tls(&TLS13, &["http/1.1"], usize::MAX);
    folder.write("other-ca", authority("other").pem());
    for (flags, cause) in [
        ("--ca other-ca", "unknown authority; name it with --ca"),
        ("--ca ca --cert client.pem --http2", "does not speak HTTP/2"),
        ("--ca missing", "missing: No such file"),
        ("--ca client.key", "client.key: expected a certificate"),
        ("--ca ca --cert client.crt", "client.crt: expected a private key"),
        ("--ca ca --cert client.crt --key stranger.key", "the key is not this certificate's"),
    ] {
        folder.run(&mock.url, flags).assert_unusable(cause);
    }
    let (without_alpn, folder) = mutual_tls(&TLS13, &[], usize::MAX);
    let ran = folder.run(&without_alpn.url, "--ca ca --cert client.pem --http2");
    ran.assert_unusable("does not speak HTTP/2");

    let plain = Mock::start();
    folder.run(&plain.url, "--ca ca").assert_unusable("need a URL that starts with https://");
    let url = plain.url.replace("http:", "https:");
    folder.run(&url, "--ca ca").assert_unusable("does not speak TLS");
}
