//! The file that the decision log goes to.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

pub(crate) struct Sink {
    path: PathBuf,
    file: File,
    /// What has been written of a line, if the last write ended inside one.
    unfinished: Vec<u8>,
}

impl Sink {
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        let mut options = OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o640);
        let mut file = options.append(true).create(true).open(path)?;
        // A crash can leave half a line, which must not spoil the next one.
        if file.metadata()?.is_file() && last_byte(path).is_ok_and(|byte| byte != b'\n') {
            file.write_all(b"\n")?;
        }
        Ok(Self { path: path.to_owned(), file, unfinished: Vec::new() })
    }

    /// Writes `bytes` and removes them. After an error, those that were not written are left.
    pub(crate) fn drain(&mut self, bytes: &mut Vec<u8>) -> io::Result<()> {
        if bytes.is_empty() {
            return Ok(());
        }
        // An operator frees a full disk by rotating or emptying the file. A line that was cut off
        // can then not be finished where it began, so it is written again from its start.
        let begins_anew = if self.was_rotated() {
            self.sync();
            self.file = Self::open(&self.path)?.file;
            true
        } else {
            !self.unfinished.is_empty() && self.was_emptied()
        };
        if begins_anew {
            bytes.splice(..0, self.unfinished.drain(..));
        }
        while !bytes.is_empty() {
            match self.file.write(bytes) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(count) => {
                    let written = bytes.get(..count).unwrap_or_default();
                    let last_line =
                        written.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
                    if last_line.len() < count {
                        self.unfinished.clear();
                    }
                    self.unfinished.extend_from_slice(last_line);
                    bytes.drain(..count);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn was_emptied(&self) -> bool {
        self.file.metadata().is_ok_and(|metadata| metadata.is_file() && metadata.len() == 0)
    }

    pub(crate) fn sync(&self) {
        let is_file = self.file.metadata().is_ok_and(|metadata| metadata.is_file());
        if is_file && let Err(error) = self.file.sync_data() {
            tracing::error!("the decision log may not have reached the disk: {error}");
        }
    }

    /// Whether the path now names another file than the open one, or none.
    fn was_rotated(&self) -> bool {
        match (fs::metadata(&self.path), self.file.metadata()) {
            #[cfg(unix)]
            (Ok(named), Ok(open)) => {
                use std::os::unix::fs::MetadataExt;
                (named.dev(), named.ino()) != (open.dev(), open.ino())
            }
            (named, _) => named.is_err_and(|error| error.kind() == ErrorKind::NotFound),
        }
    }
}

fn last_byte(path: &Path) -> io::Result<u8> {
    let (mut file, mut byte) = (File::open(path)?, [0]);
    file.seek(SeekFrom::End(-1))?;
    file.read_exact(&mut byte)?;
    Ok(u8::from_be_bytes(byte))
}
