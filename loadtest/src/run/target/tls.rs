//! The client's side of TLS: whom it trusts, its own certificate, and why a handshake failed.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName};
use rustls::{AlertDescription as Alert, CertificateError, ClientConfig, Error, RootCertStore};
use rustls_platform_verifier::BuilderVerifierExt;

pub(in crate::run) const ALPN_HTTP2: &[u8] = b"h2";
pub(in crate::run) const NO_HTTP2: &str = "the server does not speak HTTP/2; leave out --http2";

const REFUSALS: [Alert; 8] = [
    Alert::AccessDenied,
    Alert::BadCertificate,
    Alert::CertificateExpired,
    Alert::CertificateRevoked,
    Alert::CertificateUnknown,
    Alert::DecryptError,
    Alert::UnknownCA,
    Alert::UnsupportedCertificate,
];

/// PEM files.
#[derive(Clone, Copy, Default)]
pub(crate) struct TlsFiles<'a> {
    /// The authorities to trust in place of the system's.
    pub(crate) authorities: Option<&'a Path>,
    pub(crate) certificate: Option<&'a Path>,
    /// The certificate's key, unless that is in the same file.
    pub(crate) key: Option<&'a Path>,
}

#[derive(Clone)]
pub(in crate::run) struct Tls {
    pub(in crate::run) config: Arc<ClientConfig>,
    pub(in crate::run) name: ServerName<'static>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum TlsError {
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: String },
    #[error("the server's URL cannot be used: {0}")]
    Name(#[from] rustls::pki_types::InvalidDnsNameError),
    #[error("TLS cannot be set up: {0}")]
    Setup(#[from] Error),
}

impl Tls {
    pub(super) fn new(host: &str, files: TlsFiles<'_>, is_http2: bool) -> Result<Self, TlsError> {
        let provider = Arc::new(pdp_context::outbound::tls_provider());
        let config =
            ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
        let config = match files.authorities {
            Some(path) => config.with_root_certificates(authorities(path)?),
            // The system's certificates, or those that `SSL_CERT_FILE` names.
            None => config.with_platform_verifier()?,
        };
        let mut config = match files.certificate {
            Some(path) => config
                .with_client_auth_cert(certificates(path)?, key(files.key.unwrap_or(path))?)
                .map_err(|error| match error {
                    Error::InconsistentKeys(_) => refuse(path, "the key is not this certificate's"),
                    error => refuse(path, format!("it or its key cannot be used: {error}")),
                })?,
            None => config.with_no_client_auth(),
        };
        config.alpn_protocols.extend(is_http2.then(|| ALPN_HTTP2.to_vec()));
        Ok(Self { config: Arc::new(config), name: host.to_owned().try_into()? })
    }
}

/// Why a handshake failed, and what to do about it where that is known.
pub(in crate::run) fn explain(error: &io::Error) -> String {
    refused_certificate(error).unwrap_or_else(|| {
        match error.get_ref().and_then(|it| it.downcast_ref()) {
            Some(Error::AlertReceived(Alert::NoApplicationProtocol)) => NO_HTTP2.to_owned(),
            Some(Error::AlertReceived(Alert::HandshakeFailure)) => {
                format!("{error}; the server may want a client certificate (--cert)")
            }
            Some(Error::InvalidCertificate(CertificateError::UnknownIssuer)) => {
                "the server's certificate is from an unknown authority; name it with --ca"
                    .to_owned()
            }
            Some(Error::InvalidMessage(_)) => {
                "the server does not speak TLS; try http://".to_owned()
            }
            _ => error.to_string(),
        }
    })
}

/// In TLS 1.3 this error comes after the client's handshake has ended, with its first read.
pub(in crate::run) fn refused_certificate(error: &io::Error) -> Option<String> {
    // The text is compared because it is all that the HTTP/2 client keeps of the error.
    let text = error.get_ref()?.to_string();
    let is_received = |alert: &Alert| Error::AlertReceived(*alert).to_string() == text;
    if is_received(&Alert::CertificateRequired) {
        return Some("the server wants a client certificate; give one with --cert".into());
    }
    let alert = REFUSALS.into_iter().find(is_received)?;
    Some(format!("the server refused the client certificate ({alert:?})"))
}

fn authorities(path: &Path) -> Result<RootCertStore, TlsError> {
    let mut store = RootCertStore::empty();
    for certificate in certificates(path)? {
        store.add(certificate).map_err(|error| refuse(path, error))?;
    }
    Ok(store)
}

// The PEM reader's own errors are not shown, because they can quote a line of a key.
fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, TlsError> {
    let all: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(text(path)?.as_bytes()).collect();
    let all = all.ok().filter(|all| !all.is_empty());
    all.ok_or_else(|| refuse(path, "expected a certificate in PEM form"))
}

fn key(path: &Path) -> Result<PrivateKeyDer<'static>, TlsError> {
    PrivateKeyDer::from_pem_slice(text(path)?.as_bytes()).map_err(|_| {
        refuse(path, "expected a private key in PEM form, without a password; --key names its file")
    })
}

fn text(path: &Path) -> Result<String, TlsError> {
    let bytes = std::fs::read(path).map_err(|error| refuse(path, error))?;
    pdp_xacml::decode(&bytes).map(Into::into).map_err(|_| refuse(path, "expected text in PEM form"))
}

fn refuse(path: &Path, cause: impl ToString) -> TlsError {
    TlsError::File { path: path.to_owned(), cause: cause.to_string() }
}
