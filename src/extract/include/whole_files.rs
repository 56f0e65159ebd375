//! The includes of FastAPI's family of sites: `{* file ln[1:3] *}` and `{!file!}`.
//!
//! A page shows parts of a program. No part runs alone, so the whole file is read.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use regex_lite::Regex;

use crate::extract::scanner::Scanner;
use crate::paths;
use crate::text::Line;

pub struct FileInclude<'t> {
    pub name: &'t str,
    /// The rest of the notation, with its ranges of lines.
    options: &'t str,
}

impl<'t> FileInclude<'t> {
    /// `None` unless all of the line includes a Python file.
    pub fn of(text: &'t str) -> Option<Self> {
        static INCLUDE: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"^\{[*!][-+]?>?\s*([^\s\[|]+\.py)([\s\[|].*)?[*!]\}$").expect("valid")
        });
        let text = text.trim();
        if !text.starts_with('{') {
            return None;
        }
        let found = INCLUDE.captures(text)?;
        Some(Self {
            name: found.get(1)?.as_str(),
            options: found.get(2).map_or("", |it| it.as_str()),
        })
    }

    /// The last line that the page shows or highlights.
    fn last_line_named(&self) -> Option<usize> {
        static RANGES: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r"(?:\bln\[|\bhl\[|\[ln:)([^\]]*)").expect("valid"));
        let lists = RANGES
            .captures_iter(self.options)
            .filter_map(|it| it.get(1));
        // In mdx_include's ranges, a column may follow a dot.
        let bounds = lists.flat_map(|list| list.as_str().split([',', ':', '-']));
        bounds
            .filter_map(|bound| bound.split('.').next()?.trim().parse().ok())
            .max()
    }
}

impl<'a> Scanner<'a> {
    /// A path starts where the site is built, which is some folder above the page.
    pub fn read_whole_file(
        &mut self,
        page: &Path,
        include: &FileInclude<'_>,
    ) -> Result<(PathBuf, Vec<Line<'a>>), String> {
        let root = &self.read_options.project_root;
        let folders = page.ancestors().skip(1);
        let bases = folders.filter(|folder| folder.starts_with(root) || !page.starts_with(root));
        let mut candidates = bases.map(|base| paths::absolute(base, Path::new(include.name)));
        let path = candidates
            .find(|path| path.is_file())
            .ok_or("there is no such file from the page's folder, or from one above it")?;
        self.open_files.clear();
        let lines = self.read_included(&path, self.read_options.charset)?;
        if let Some(last) = include.last_line_named()
            && last > lines.len()
        {
            return Err(format!("it has no line {last}, only {}", lines.len()));
        }
        Ok((path, lines))
    }
}
