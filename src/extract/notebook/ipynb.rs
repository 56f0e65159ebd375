//! Jupyter's `.ipynb` files. Each line of a cell keeps its place in the JSON.

use super::cell::{Cell, Host, Stored, StoredStream, StoredText, merge_conflict};
use super::json::{JsonCell, Metadata, Multiline, Notebook, unquote, with_finite_numbers};
use super::nbdev;
use super::policy::Policy;
use super::quarto::Execution;
use super::text_notebooks::{folder_in, value_at};
use crate::diagnostic::{Code, Diagnostic};
use crate::extract::item::{Block, Form, Item};
use crate::extract::markdown::front_matter;
use crate::extract::scanner::Scanner;
use crate::extract::yaml::Yaml;
use crate::text::{Line, join, split_lines};

const NBFORMAT: u64 = 4;
/// A message of the JSON parser quotes the value that it refuses, which may be an image.
const MAX_CAUSE_CHARACTERS: usize = 100;

/// Finds the line and column of slices of a file, which must be asked for in order.
struct Cursor<'a> {
    file: Line<'a>,
    offset: usize,
    line: u32,
    column: usize,
}

impl<'a> Cursor<'a> {
    fn at_start_of(file: Line<'a>) -> Self {
        Self {
            file,
            offset: 0,
            line: 1,
            column: 0,
        }
    }

    fn move_to(&mut self, slice: &str) {
        let offset = slice.as_ptr().addr() - self.file.text.as_ptr().addr();
        for (text, ending) in split_lines(&self.file.text[self.offset..offset]) {
            if ending.is_empty() {
                self.column += text.chars().count();
            } else {
                self.line += 1;
                self.column = 0;
            }
        }
        self.offset = offset;
    }

    /// A line without text, `distance` characters further on.
    fn place(&self, distance: usize) -> Line<'a> {
        Line::new("", self.file.path, self.line, self.column + distance)
    }
}

impl<'a> Scanner<'a> {
    /// `lines` is the whole file as one line, since JSON is not read line by line.
    pub(crate) fn notebook(&mut self, lines: Vec<Line<'a>>) {
        let mut file = lines[0];
        let mut parsed = serde_json::from_str::<Notebook<'a>>(file.text);
        if parsed.is_err()
            && let Some(mended) = with_finite_numbers(file.text)
        {
            file = file.with_text(self.texts.keep(mended));
            parsed = serde_json::from_str(file.text);
        }
        let notebook = match parsed {
            Ok(notebook) => notebook,
            Err(error) => return self.problems.push(why_unreadable(file, &error)),
        };
        match (notebook.nbformat, &notebook.cells) {
            (Some(NBFORMAT), Some(cells)) => self.cells(file, cells, &notebook.metadata),
            (version, _) => {
                let problem =
                    Diagnostic::at(Code::BadNotebook, &file.place(), why_not_read(version));
                self.problems.push(problem);
            }
        }
    }

    fn cells(&mut self, file: Line<'a>, cells: &[JsonCell<'a>], metadata: &Metadata) {
        self.surroundings.folder = Some(folder_in(|key| metadata.value_at(key)));
        let mut cursor = Cursor::at_start_of(file);
        let execution = self.execution_of(file, cells, metadata);
        let mut heading = String::new();
        for (json, number) in cells.iter().zip(1..) {
            let lines = self.source_lines(&json.source, &mut cursor);
            let Some(&first) = lines.first() else {
                continue;
            };
            if let Some(problem) = merge_conflict(lines.iter().copied())
                && json.cell_type == "code"
            {
                self.problems.push(problem);
                continue;
            }
            let start = self.items.len();
            self.items.push(Item::Heading(heading.clone()));
            match json.cell_type.as_str() {
                "code" => self.add_block(code_cell(json, first, lines, metadata, &execution)),
                "markdown" => self.markdown_nested(first, &lines),
                "raw" => {}
                other => {
                    let message = format!("cell {number} has the unknown type `{other:.40}`");
                    self.problems
                        .push(first.diagnostic(Code::BadNotebook, message));
                }
            }
            for item in &mut self.items[start..] {
                match item {
                    Item::Heading(title) => {
                        heading = std::mem::take(title);
                        *title = cell_title(&heading, number);
                    }
                    Item::Block(block) if json.cell_type == "markdown" => {
                        block.form = Form::Illustration;
                        block.cell = None;
                    }
                    _ => {}
                }
            }
        }
    }

    /// What the notebook says of all its cells: in its metadata, and in front matter in its first cell.
    fn execution_of(
        &mut self,
        file: Line<'a>,
        cells: &[JsonCell<'a>],
        metadata: &Metadata,
    ) -> Execution {
        let lines = match cells.first() {
            Some(first) if first.cell_type != "code" => {
                self.source_lines(&first.source, &mut Cursor::at_start_of(file))
            }
            _ => Vec::new(),
        };
        let entries = front_matter::entries(&lines);
        // Front matter may be TOML too, and is the renderer's to judge.
        let yaml = Yaml::parse(&join(entries)).ok();
        let root = yaml.as_ref().and_then(Yaml::root);
        let own = Policy::of_metadata(|key| {
            let value = metadata.value_at(key).or_else(|| value_at(root?, key));
            value.or_else(|| nbdev::listed_setting(&lines, key))
        });
        let mut execution = match root {
            Some(_) => self.read_quarto_settings(None, file, entries),
            None => Execution::default(),
        };
        execution.disabled = own.off.or(execution.disabled);
        execution.policy.timeout = own.timeout;
        if own.allowed_errors.is_some() {
            execution.policy.allowed_errors = own.allowed_errors;
        }
        execution
    }

    /// A string may hold several lines, and a line may run on through several strings.
    fn source_lines(&self, source: &Multiline<'a>, cursor: &mut Cursor<'a>) -> Vec<Line<'a>> {
        let mut lines: Vec<(Line<'a>, String)> = Vec::new();
        let mut is_line_open = false;
        for string in &source.0 {
            cursor.move_to(string);
            let mut distance = "\"".len();
            for (text, ending) in split_lines(&unquote(string)) {
                match lines.last_mut() {
                    Some((_, open)) if is_line_open => open.push_str(text),
                    _ => lines.push((cursor.place(distance), text.to_owned())),
                }
                is_line_open = ending.is_empty();
                distance += escaped_length(text) + escaped_length(ending);
            }
        }
        let placed = lines.into_iter();
        placed
            .map(|(place, text)| place.with_text(self.texts.keep(text)))
            .collect()
    }
}

/// In characters, as Jupyter writes it.
fn escaped_length(text: &str) -> usize {
    text.chars().count() + text.matches(['"', '\\', '\t', '\r', '\n']).count()
}

/// Cells of every type are counted, from 1.
fn cell_title(heading: &str, number: u32) -> String {
    if heading.is_empty() {
        format!("cell {number}")
    } else {
        format!("{heading}, cell {number}")
    }
}

fn code_cell<'a>(
    json: &JsonCell<'_>,
    opening: Line<'a>,
    mut lines: Vec<Line<'a>>,
    metadata: &Metadata,
    execution: &Execution,
) -> Block<'a> {
    let mut cell = Cell::new(Host::Notebook);
    cell.tags = json.metadata.tags.clone().unwrap_or_default();
    cell.stored = stored_output(json);
    cell.after = json.metadata.code_after();
    cell.policy = execution.policy.clone();
    let off_for_nbdev = nbdev::option_that_skips(&lines);
    if let Some(value) = json.metadata.eval_for_nbdev() {
        cell.policy.read_option("eval", &value);
    }
    cell.take_options(&mut lines);
    let own_off = cell.policy.off.or(off_for_nbdev);
    cell.policy.off = execution.disabled.clone().or(own_off);
    if let Some(language) = metadata.language() {
        cell.set_kernel(language);
    }
    Block {
        language: "python".to_owned(),
        cell: Some(Box::new(cell)),
        ..Block::new(opening, Form::CodeDirective, lines)
    }
}

/// `None` if the cell was never run, or its outputs were cleared.
fn stored_output(json: &JsonCell<'_>) -> Option<Stored> {
    if json.execution_count.is_none() && json.outputs.is_empty() {
        return None;
    }
    let mut stored = Stored::default();
    for output in &json.outputs {
        let plain = output.data.as_ref().and_then(|data| data.plain.as_ref());
        let (stream, text) = match (output.output_type.as_str(), output.name.as_deref()) {
            ("stream", Some("stderr")) => (StoredStream::Stderr, output.text.as_ref()),
            ("stream", _) => (StoredStream::Stdout, output.text.as_ref()),
            ("execute_result" | "display_data", _) => (StoredStream::Value, plain),
            ("error", _) => {
                stored.error.clone_from(&output.ename);
                continue;
            }
            _ => continue,
        };
        if let Some(text) = text {
            let text = text.joined();
            stored.texts.push(StoredText { text, stream });
        }
    }
    Some(stored)
}

/// No excerpt is given, since the line may hold an image.
fn why_unreadable(file: Line<'_>, error: &serde_json::Error) -> Diagnostic {
    let lines = split_lines(file.text).zip(1..);
    let lines = lines.map(|((text, _), number)| Line::new(text, file.path, number, 0));
    if let Some(conflict) = merge_conflict(lines) {
        return conflict;
    }
    let message = if file.text.trim().is_empty() {
        "the file is empty, so it is no notebook".to_owned()
    } else if file.text.starts_with("version https://git-lfs") {
        "the file is a Git LFS pointer; fetch the notebook with `git lfs pull`".to_owned()
    } else if error.is_eof() {
        "the notebook's JSON ends early; the file may have been cut short".to_owned()
    } else {
        let cause = error.to_string();
        let cause = cause
            .rsplit_once(" at line ")
            .map_or(&*cause, |(cause, _)| cause);
        let what = if error.is_data() { "nbformat" } else { "JSON" };
        format!("the notebook is not valid {what}: {cause:.MAX_CAUSE_CHARACTERS$}")
    };
    let line = error.line().min(split_lines(file.text).count()).max(1);
    Diagnostic::at(
        Code::BadNotebook,
        &file.place().on_line(line as u32),
        message,
    )
}

fn why_not_read(version: Option<u64>) -> String {
    match version {
        None => "the file is JSON, but no notebook: it has no `nbformat`".to_owned(),
        Some(NBFORMAT) => "the notebook is not valid nbformat: it has no `cells`".to_owned(),
        Some(old @ ..NBFORMAT) => format!(
            "the notebook is in the old nbformat {old}; \
             convert it with `jupyter nbconvert --to notebook --inplace`"
        ),
        Some(new) => {
            format!("the notebook is in nbformat {new}, and docheck reads only {NBFORMAT}")
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::extract::testing::assert_items;

    fn notebook(cells: &str) -> String {
        format!("{{\"nbformat\": 4, \"cells\": [\n{cells}]}}")
    }

    #[test]
    fn a_source_is_a_string_or_a_list_that_is_joined() {
        let code = |source| {
            notebook(&format!(
                "{{\"cell_type\": \"code\", \"source\":\n{source}}}"
            ))
        };
        let cases = [
            (r#""a\nb""#, "3:2 CodeDirective python: a|b"),
            (r#"["a", "b\r\n", "c\n"]"#, "3:3 CodeDirective python: ab|c"),
            (r##""#| label: \"é\"\nb""##, "3:19 CodeDirective python: b"),
        ];
        for (source, block) in cases {
            assert_items("a.ipynb", &[(&code(source), &["Heading: cell 1", block])]);
        }
    }

    #[test]
    fn a_title_is_the_heading_and_the_number_of_the_cell() {
        let text = notebook(
            r##"{"cell_type": "markdown", "source": "# A\n<!-- b -->\n```py\nc\n```"},
                {"cell_type": "raw", "source": []},
                {"cell_type": "code", "source": "d"}"##,
        );
        let items = [
            "Heading: cell 1",
            "Heading: A, cell 1",
            "Comment: b",
            "2:62 Illustration py: c",
            "Heading: A, cell 3",
            "4:50 CodeDirective python: d",
        ];
        assert_items("a.ipynb", &[(&text, &items)]);
    }
}
