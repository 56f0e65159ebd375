//! Blocks that include a whole program, as FastAPI's family of sites does.

use std::path::Path;
use std::sync::Arc;

use super::builder::Builder;
use super::grammar::statement::is_blank_or_comment;
use super::markers::marks::{GroupChoice, Marks, python_string};
use super::model::skip_reason::SkipReason;
use crate::diagnostic::Code;
use crate::extract::Block;
use crate::extract::include::whole_files::FileInclude;
use crate::paths;
use crate::text::Line;

pub fn is_include(line: &Line<'_>) -> bool {
    FileInclude::of(line.text).is_some()
}

/// Makes the namespace that of an imported module, so that relative imports work and the part
/// under `if __name__ == "__main__"`, which may start a server, does not run.
fn as_module(file: &Path, root: &Path) -> Arc<str> {
    let package = paths::relative(paths::folder_of(file), root).replace('/', ".");
    let package = python_string(package.trim_matches('.'));
    let file = python_string(&file.to_string_lossy());
    let modules = "__import__('sys').modules";
    let code = format!(
        "{modules}['__included__'] = {modules}['__main__']\n\
         __name__, __package__, __file__, __spec__ = '__included__', {package}, {file}, None\n"
    );
    code.into()
}

impl<'a> Builder<'_, 'a> {
    /// Puts each file in place of its include. A file that the page has run leaves nothing.
    pub(super) fn read_whole_files(
        &mut self,
        block: &mut Block<'a>,
        marks: &mut Marks,
    ) -> Result<(), SkipReason> {
        let is_own_code = |line: &Line<'_>| !is_include(line) && !is_blank_or_comment(line);
        let has_own_code = block.lines.iter().any(is_own_code);
        let mut code = Vec::new();
        let mut files_here = Vec::new();
        for line in &block.lines {
            let Some(include) = FileInclude::of(line.text) else {
                code.extend(has_own_code.then_some(*line));
                continue;
            };
            let read = self.includer.read_whole_file(self.page, &include);
            let (path, lines) = read.map_err(|cause| {
                let message = format!("cannot include `{}`: {cause}", include.name);
                let problem = line.diagnostic(Code::BadInclude, &*message);
                self.plan.diagnostics.push(problem);
                SkipReason::Malformed(message.into())
            })?;
            if files_here.contains(&path) {
                continue;
            }
            if !has_own_code && let Some(entry) = self.scope.whole_files.get(&path) {
                self.scope.files.last_python = Some(*entry);
                continue;
            }
            code.extend(lines);
            marks.before = Some(as_module(&path, &self.rules.reading.project_root));
            files_here.push(path.clone());
            self.scope
                .whole_files
                .insert(path, self.scope.entries.len());
        }
        marks.group.get_or_insert(GroupChoice::Isolated);
        block.language = if code.is_empty() { "" } else { "python" }.to_owned();
        block.lines = code;
        Ok(())
    }
}
