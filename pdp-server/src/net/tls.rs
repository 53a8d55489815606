//! TLS on the server's ports.

use std::path::Path;
use std::sync::Arc;

use pdp_context::outbound::tls_provider;
use pdp_tokens::{KeyError, read_key_file};
use rustls::ServerConfig;
use rustls::pki_types::pem::{self, PemObject};
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::TlsAcceptor;

use crate::config::TlsFiles;

pub(crate) fn tls_acceptor(files: &TlsFiles) -> Result<TlsAcceptor, KeyError> {
    let chain = CertificateDer::pem_slice_iter(read_key_file(&files.certificates)?.as_bytes())
        .collect::<Result<Vec<_>, _>>()
        .and_then(|chain| Some(chain).filter(|it| !it.is_empty()).ok_or(pem::Error::NoItemsFound))
        .map_err(|error| unreadable(&files.certificates, "certificate", &error))?;
    let key = PrivateKeyDer::from_pem_slice(read_key_file(&files.key)?.as_bytes())
        .map_err(|error| unreadable(&files.key, "unencrypted private key", &error))?;
    let mut config = ServerConfig::builder_with_provider(Arc::new(tls_provider()))
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, key))
        .map_err(|cause| {
            let both = format!("{} and {}", files.certificates.display(), files.key.display());
            KeyError::new(both, format_args!("not a usable certificate with its key: {cause}"))
        })?;
    config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    Ok(Arc::new(config).into())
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
