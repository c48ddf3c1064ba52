//! The file at `location` or `events-location`, which only ever holds whole lines.

use std::fs::{File, Metadata, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

pub struct Lines {
    /// The property that names it.
    property: &'static str,
    path: PathBuf,
    /// A named pipe is opened at the first line, as that waits for its reader.
    file: Option<File>,
    /// Pipes and devices cannot be measured, locked or cut.
    is_regular: bool,
    /// The old content stays until there is something to replace it, so that a pipeline that
    /// fails to start loses nothing.
    holds_old_lines: bool,
    line: Vec<u8>,
}

impl Lines {
    pub fn open(property: &'static str, path: &Path, append: bool) -> Result<Self, String> {
        Self::try_open(property, path, append).map_err(|cause| describe(property, path, &cause))
    }

    fn try_open(property: &'static str, path: &Path, append: bool) -> io::Result<Self> {
        let (path, line) = (std::path::absolute(path)?, Vec::new());
        if path.metadata().is_ok_and(|target| target.file_type().is_fifo()) {
            return Ok(Self {
                property,
                path,
                file: None,
                is_regular: false,
                holds_old_lines: false,
                line,
            });
        }
        let mut file = File::options().append(true).create(true).open(&path)?;
        let is_regular = file.metadata()?.is_file();
        if is_regular {
            // Some file systems have no locks, which is no reason to refuse them.
            if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
                return Err(io::Error::other("another pipeline or element is writing to it"));
            }
            if let Ok(mut old) = File::open(&path) {
                if !is_text(&mut old)? {
                    return Err(io::Error::other("it is not a text file, and may be an input"));
                }
                if append && !ends_a_line(&mut old)? {
                    file.write_all(b"\n")?;
                }
            }
        }
        let holds_old_lines = is_regular && !append;
        Ok(Self { property, path, file: Some(file), is_regular, holds_old_lines, line })
    }

    /// Hands one line to the operating system, or else takes back what was written of it.
    pub fn write(&mut self, json: &str) -> Result<(), gst::ErrorMessage> {
        self.follow_its_name();
        self.drop_old_lines()?;
        self.line.clear();
        self.line.extend(json.as_bytes());
        self.line.push(b'\n');
        self.write_whole().map_err(|cause| {
            let code = match cause.kind() {
                io::ErrorKind::StorageFull => gst::ResourceError::NoSpaceLeft,
                _ => gst::ResourceError::Write,
            };
            self.failure(code, &cause)
        })
    }

    /// Starts a new file if a log rotator has renamed or removed this one. If that cannot be done,
    /// the lines go on into the old one.
    fn follow_its_name(&mut self) {
        let own = self.file.as_ref().filter(|_| self.is_regular).map(File::metadata);
        if own.is_some_and(|own| !is_same_file(own, self.path.metadata()))
            && let Ok(new) = Self::try_open(self.property, &self.path, true)
        {
            *self = new;
        }
    }

    fn write_whole(&mut self) -> io::Result<()> {
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(File::options().append(true).open(&self.path)?),
        };
        // Measured each time, because a log rotator may have cut the file.
        let length = self.is_regular.then(|| file.metadata()).transpose()?.map(|m| m.len());
        file.write_all(&self.line).inspect_err(|_| {
            // The failed write is the error to report, whether or not this works.
            let _ = length.map(|length| file.set_len(length));
        })
    }

    pub fn drop_old_lines(&mut self) -> Result<(), gst::ErrorMessage> {
        if std::mem::take(&mut self.holds_old_lines) {
            let emptied = self.file.as_ref().map_or(Ok(()), |file| file.set_len(0));
            emptied.map_err(|cause| self.failure(gst::ResourceError::Write, &cause))?;
        }
        Ok(())
    }

    fn failure(&self, code: gst::ResourceError, cause: &io::Error) -> gst::ErrorMessage {
        gst::error_msg!(code, ("{}", describe(self.property, &self.path, cause)))
    }
}

impl Drop for Lines {
    fn drop(&mut self) {
        // Closing is not enough while a child process that is being started shares the file.
        let _ = self.file.as_ref().map(File::unlock);
    }
}

pub fn is_same_file(one: io::Result<Metadata>, other: io::Result<Metadata>) -> bool {
    one.is_ok_and(|one| {
        other.is_ok_and(|other| (one.dev(), one.ino()) == (other.dev(), other.ino()))
    })
}

fn describe(property: &str, path: &Path, cause: &io::Error) -> String {
    format!("cannot write to `{property}` \"{}\": {cause}", path.display())
}

/// Video and image files have control bytes near their start. So can our own after a power cut.
fn is_text(file: &mut File) -> io::Result<bool> {
    let mut start = Vec::new();
    file.take(4096).read_to_end(&mut start)?;
    let is_binary =
        |&byte: &u8| byte == 0xff || byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let is_ours = [b"{\"frame\":", b"{\"event\":"].iter().any(|own| start.starts_with(*own));
    Ok(is_ours || !start.iter().any(is_binary))
}

fn ends_a_line(file: &mut File) -> io::Result<bool> {
    let mut last = *b"\n";
    if file.metadata()?.len() > 0 {
        file.seek(SeekFrom::End(-1))?;
        file.read_exact(&mut last)?;
    }
    Ok(last == *b"\n")
}
