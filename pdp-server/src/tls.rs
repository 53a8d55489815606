//! TLS on the server's ports.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use pdp_context::outbound::tls_provider;
use rustls::ServerConfig;
use rustls::pki_types::pem::{self, PemObject};
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::TlsAcceptor;

use crate::auth::{KeyError, key_file};

/// The PEM files with which a server proves who it is.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TlsFiles {
    /// The server's certificate, then any intermediate ones.
    pub certificates: PathBuf,
    /// The private key of the first certificate.
    pub key: PathBuf,
}

impl TlsFiles {
    pub(crate) fn acceptor(&self) -> Result<TlsAcceptor, KeyError> {
        let chain = CertificateDer::pem_slice_iter(key_file::read(&self.certificates)?.as_bytes())
            .collect::<Result<Vec<_>, _>>()
            .and_then(|chain| {
                Some(chain).filter(|it| !it.is_empty()).ok_or(pem::Error::NoItemsFound)
            })
            .map_err(|error| unreadable(&self.certificates, "certificate", &error))?;
        let key = PrivateKeyDer::from_pem_slice(key_file::read(&self.key)?.as_bytes())
            .map_err(|error| unreadable(&self.key, "unencrypted private key", &error))?;
        let mut config = ServerConfig::builder_with_provider(Arc::new(tls_provider()))
            .with_safe_default_protocol_versions()
            .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, key))
            .map_err(|cause| {
                let both = format!("{} and {}", self.certificates.display(), self.key.display());
                KeyError::new(both, format_args!("not a usable certificate with its key: {cause}"))
            })?;
        config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
        Ok(Arc::new(config).into())
    }
}

/// The library's own message may quote a line of the file, and so of a key.
fn unreadable(path: &Path, what: &str, error: &pem::Error) -> KeyError {
    match error {
        pem::Error::NoItemsFound => {
            KeyError::new(path.display(), format_args!("holds no {what} in PEM"))
        }
        _ => KeyError::new(path.display(), "is not well-formed PEM"),
    }
}
