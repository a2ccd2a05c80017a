//! Output files that are replaced only by a finished run.

use super::failure::Failure;
use super::{interrupt, progress};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// A file that is written beside its place and renamed by [`Self::finish`]. If it is dropped before
/// that, what was there stays. Devices and pipes are written directly.
pub struct OutputFile {
    path: PathBuf,
    /// A temporary file is made only with the first byte, so that a killed run leaves none.
    sink: Option<Sink>,
}

struct Sink {
    writer: BufWriter<Box<dyn Write + Send>>,
    /// The temporary file, and the name that it is to get.
    pending: Option<(TempPath, PathBuf)>,
}

impl OutputFile {
    /// Starts the file at `path`, unless that is one of `inputs`. `-` is standard output.
    ///
    /// Call this before the work, so that a wrong path costs no time.
    pub fn create(path: &Path, inputs: &[impl AsRef<Path>]) -> Result<Self, Failure> {
        let real = |path: &Path| fs::canonicalize(path).ok().filter(|path| path.is_file());
        if real(path)
            .is_some_and(|out| inputs.iter().any(|i| real(i.as_ref()).as_ref() == Some(&out)))
        {
            let message = format!("`{}` is an input, and would be overwritten", path.display());
            return Err(Failure::usage(message, "choose another name for the output"));
        }
        let trial = Sink::open(path).map_err(|error| unwritable(path, &error))?;
        Ok(Self { path: path.to_owned(), sink: Some(trial).filter(|it| it.pending.is_none()) })
    }

    /// The same for a plot, which is SVG and must not be named as something else.
    pub fn plot(path: &Path, inputs: &[impl AsRef<Path>]) -> Result<Self, Failure> {
        const OTHERS: [&str; 11] =
            ["png", "jpg", "jpeg", "gif", "webp", "bmp", "tif", "tiff", "pdf", "eps", "ps"];
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if OTHERS.contains(&extension.as_str()) {
            let message = format!("a plot is SVG, so it cannot be `{}`", path.display());
            let name = path.with_extension("svg");
            let help = format!(
                "write `{}`; a browser opens it, and `rsvg-convert` converts it",
                name.display()
            );
            return Err(Failure::usage(message, help));
        }
        Self::create(path, inputs)
    }

    fn sink(&mut self) -> io::Result<&mut Sink> {
        let sink = self.sink.take().map_or_else(|| Sink::open(&self.path), Ok)?;
        Ok(self.sink.insert(sink))
    }

    /// Writes `text` and finishes.
    pub fn save(mut self, text: &str) -> Result<(), Failure> {
        progress::clear();
        let written = self.write_all(text.as_bytes());
        self.checked(written)?;
        self.finish()
    }

    /// Puts the file in its place.
    pub fn finish(mut self) -> Result<(), Failure> {
        let flushed = self.flush();
        self.checked(flushed)?;
        let Self { path, sink } = self;
        let Some((temporary, target)) = sink.and_then(|sink| sink.pending) else { return Ok(()) };
        temporary.persist(target).map_err(|failed| unwritable(&path, &failed.error))
    }

    /// The outcome of a write to this file, as a command's. A closed pipe is no failure.
    pub fn checked(&self, outcome: io::Result<()>) -> Result<(), Failure> {
        match outcome {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(unwritable(&self.path, &error))
            }
            _ => Ok(()),
        }
    }
}

impl Sink {
    fn open(path: &Path) -> io::Result<Self> {
        let new = |writer: Box<dyn Write + Send>, pending| {
            Ok(Self { writer: BufWriter::with_capacity(1 << 16, writer), pending })
        };
        if path == Path::new("-") || path == Path::new("/dev/stdout") {
            return new(Box::new(io::stdout()), None);
        }
        let existing = fs::metadata(path).ok();
        if let Some(about) = &existing {
            // This also refuses a folder, or a file that is protected from writing.
            let file = File::options().append(true).open(path)?;
            if !about.is_file() || path.starts_with("/dev/fd") || path == Path::new("/dev/stderr") {
                return new(Box::new(file), None);
            }
        }
        let target = behind_links(path)?;
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        // `create_new` gives the permissions of any new file, where `tempfile` would give 0600.
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".queuenet-")
            .make_in(folder.unwrap_or(Path::new(".")), |path| {
                interrupt::temporary(path, |path| File::create_new(path))
            })?
            .into_parts();
        existing.map_or(Ok(()), |about| file.set_permissions(about.permissions()))?;
        new(Box::new(file), Some((temporary, target)))
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.sink()?.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink()?.writer.flush()
    }
}

/// Where `path` leads, even if nothing is there yet, so that a link stays a link.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its links form a loop"))
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    let reason = match error.kind() {
        io::ErrorKind::NotFound => "its folder does not exist".to_owned(),
        _ => error.to_string(),
    };
    let message = format!("cannot write `{}`: {reason}", path.display());
    Failure::usage(message, "name a file in a folder that you can write to")
}
