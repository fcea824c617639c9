//! Writing a file so that a failure never damages what was there.

use std::{
    fs,
    io::{self, BufWriter, Write},
    path::Path,
};

use super::{Error, Result};

/// Writes a file aside, and renames it into place once it is whole and on disk.
pub(crate) fn write_file(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let path = path.as_ref();
    write_aside(path, write).map_err(|error| {
        let way_out = match error.kind() {
            io::ErrorKind::FileTooLarge => "; raise `ulimit -f`, or use another file system",
            _ => "",
        };
        Error::input(format!("cannot write {}: {error}{way_out}", path.display()))
    })
}

/// The start of the name of a file that is still being written.
pub(crate) const UNFINISHED: &str = ".bimonotone-unfinished-";

fn write_aside(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        // A device or a pipe must not be replaced.
        let mut out = BufWriter::new(fs::File::create(path)?);
        return write(&mut out).and_then(|()| out.flush());
    }
    // Follow a link, so that it stays one.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // The default permissions of a temporary file would hide the result from the user's group.
    let aside =
        tempfile::Builder::new().prefix(UNFINISHED).make_in(folder, |name| fs::File::create_new(name));
    let aside = aside.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => io::Error::other("its folder does not exist"),
        kind => kind.into(),
    })?;
    let mut out = BufWriter::new(aside.as_file());
    write(&mut out)?;
    out.into_inner()?.sync_all()?;
    if let Some(old) = old {
        aside.as_file().set_permissions(old.permissions())?;
    }
    aside.persist(&path)?;
    // The new name lasts through a crash only once the folder is on disk too. Some systems cannot sync a folder, and
    // the file is whole either way.
    let _ = fs::File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}
