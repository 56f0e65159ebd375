//! What every kind of include must pass: limits, confinement, and the check for cycles.

use std::path::Path;

use crate::diagnostic::Code;
use crate::extract::scanner::Scanner;
use crate::paths;
use crate::text::Line;
use crate::text::decode::{Charset, MAX_BYTES};

const MAX_DEPTH: usize = 32;
// Small files count for more than their bytes, or doubling includes would take minutes to stop.
pub(crate) const BYTES_PER_LINE: usize = 16;
const BYTES_PER_FILE: usize = 4096;

/// How much of a file is included.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    Whole,
    Part,
}

impl<'a> Scanner<'a> {
    /// Reads an included file, unless a limit or `--static` forbids it.
    pub(crate) fn read_included(
        &mut self,
        path: &Path,
        charset: Charset,
    ) -> Result<Vec<Line<'a>>, String> {
        let text = self.read_included_text(path, charset)?;
        let lines = self.texts.lines(path, text);
        self.included_bytes += BYTES_PER_LINE * lines.len();
        Ok(lines)
    }

    pub(crate) fn read_included_text(
        &mut self,
        path: &Path,
        charset: Charset,
    ) -> Result<&'a str, String> {
        if self.open_files.len() > MAX_DEPTH {
            return Err(format!(
                "includes are nested deeper than the limit of {MAX_DEPTH}"
            ));
        }
        self.check_included_size()?;
        if let Some(root) = &self.read_options.confined_to
            && !paths::real(path).starts_with(paths::real(root))
        {
            return Err(
                "it is outside the project root, where `--static` reads nothing".to_owned(),
            );
        }
        let text = self
            .texts
            .read(path, charset)
            .map_err(|unreadable| unreadable.cause)?;
        self.included_bytes += text.len() + BYTES_PER_FILE;
        Ok(text)
    }

    pub(crate) fn check_included_size(&self) -> Result<(), String> {
        if self.included_bytes > MAX_BYTES {
            return Err(format!(
                "with its includes the document passes the limit of {} MiB",
                MAX_BYTES >> 20
            ));
        }
        Ok(())
    }

    /// Runs `scan` inside the included file, unless that closes a cycle.
    pub(crate) fn inside_include<T>(
        &mut self,
        path: &Path,
        extent: Extent,
        scan: impl FnOnce(&mut Self) -> T,
    ) -> Result<T, String> {
        let real = paths::real(path);
        // A file may include a part of itself. If that includes itself, the depth limit ends it.
        if extent == Extent::Whole && self.open_files.iter().any(|file| paths::real(file) == real) {
            return Err("it includes itself, in a cycle".to_owned());
        }
        self.open_files.push(real);
        let result = scan(self);
        self.open_files.pop();
        Ok(result)
    }

    pub(crate) fn report_failed_include(&mut self, line: Line<'a>, name: &str, cause: &str) {
        let message = format!("cannot include `{name}`: {cause}");
        self.problems
            .push(line.diagnostic(Code::BadInclude, message));
    }
}
