//! Keeps Goose off standard output. It prints lines there that none of its options turns off.

/// Standard output is discarded until this is dropped.
pub(super) struct Quiet(#[cfg(unix)] std::os::fd::OwnedFd);

#[cfg(unix)]
impl Quiet {
    pub(super) fn begin() -> Option<Self> {
        use std::os::fd::AsFd;
        let saved = std::io::stdout().as_fd().try_clone_to_owned().ok()?;
        let sink = std::fs::File::options().write(true).open("/dev/null").ok()?;
        rustix::stdio::dup2_stdout(sink).ok().map(|()| Self(saved))
    }
}

#[cfg(not(unix))]
impl Quiet {
    pub(super) fn begin() -> Option<Self> {
        None
    }
}

#[cfg(unix)]
impl Drop for Quiet {
    fn drop(&mut self) {
        // Neither call can fail on descriptors that are open.
        let _ = std::io::Write::flush(&mut std::io::stdout());
        let _ = rustix::stdio::dup2_stdout(&self.0);
    }
}
