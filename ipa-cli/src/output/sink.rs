//! Writing to the terminal and to files without panics or half-written results.

use std::fmt::Display;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Writes to standard output. A reader that has left, as `head` does, is no error.
pub(crate) fn print(text: &str) -> Result<()> {
    let mut output = io::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(source) if source.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Output { path: "standard output".into(), source })
        }
        _ => Ok(()),
    }
}

/// Writes a labelled line to standard error.
pub(crate) fn tell(label: &str, message: impl Display) {
    // There is nowhere left to report a failure.
    let _ = writeln!(io::stderr().lock(), "{label}: {message}");
}

/// A file that is going to be replaced, whole or not at all.
#[derive(Debug)]
pub(crate) struct Destination(PathBuf);

impl Destination {
    /// Tries the folder first, so that a mistyped path does not cost a long run.
    pub(crate) fn new(option: &str, path: &Path) -> Result<Self> {
        let refuse = |cause: &dyn Display| {
            Error::input(option, format!("cannot write {}: {cause}", path.display()))
        };
        // Replacing a link would leave the file behind it stale.
        let destination = Self(fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()));
        if destination.0.is_dir() {
            return Err(refuse(&"it is a folder"));
        }
        if !destination.is_stream() {
            destination.draft().map_err(|error| refuse(&error.kind()))?;
        }
        Ok(destination)
    }

    pub(crate) fn write(&self, content: &str) -> Result<()> {
        self.replace(content).map_err(|source| Error::Output { path: self.0.clone(), source })
    }

    fn replace(&self, content: &str) -> io::Result<()> {
        if self.is_stream() {
            return fs::write(&self.0, content);
        }
        let mut draft = self.draft()?;
        draft.write_all(content.as_bytes())?;
        if let Ok(old) = fs::metadata(&self.0) {
            draft.as_file().set_permissions(old.permissions())?;
        }
        draft.persist(&self.0)?;
        Ok(())
    }

    /// A pipe or a device, which must be written to and not replaced.
    fn is_stream(&self) -> bool {
        fs::metadata(&self.0).is_ok_and(|metadata| !metadata.is_file())
    }

    fn draft(&self) -> io::Result<tempfile::NamedTempFile> {
        let folder = self.0.parent().filter(|folder| *folder != Path::new(""));
        // Opened as any new file is, since a temporary one would be private to its owner.
        let create = |path: &Path| fs::File::create_new(path);
        tempfile::Builder::new().make_in(folder.unwrap_or(Path::new(".")), create)
    }
}
