//! `COMMENT_OUTPUT`: the comments in a plain block that state what a statement prints or gives.

use std::collections::HashMap;
use std::ops::Range;

use crate::python::statements::{Statement, statements};
use crate::python::{lexer, likeness};

/// These say that the rest of a comment is a result, whatever it looks like.
const MARKS: [&str; 8] = [
    "=>", "->", "→", ">", "output:", "prints:", "result:", "returns:",
];
/// These only lead up to one.
const VERBS: [&str; 3] = ["prints ", "returns ", "outputs "];
/// Comments for tools.
const PRAGMAS: [&str; 8] = [
    "noqa", "type:", "pragma", "pylint", "pyright", "fmt:", "doctest", "docheck",
];

/// A top-level statement, and what comments say that it shows.
pub struct Stated<'c> {
    /// Its lines in the code, from 0.
    pub lines: Range<usize>,
    /// Its value is shown, as at a prompt.
    pub is_expression: bool,
    /// They stand inside its body, and so may state only some of its lines.
    pub is_partial: bool,
    /// The index of each comment's line, and its text without the marks.
    pub comments: Vec<(usize, &'c str)>,
}

impl Stated<'_> {
    pub fn text(&self) -> String {
        self.comments
            .iter()
            .flat_map(|(_, text)| [text, "\n"])
            .collect()
    }
}

pub fn stated_results(code: &str) -> Vec<Stated<'_>> {
    if !code.contains('#') {
        return Vec::new();
    }
    let lines: Vec<_> = code.lines().collect();
    let comments: HashMap<_, _> = lexer::comments(code).collect();
    let mut results = Vec::new();
    for statement in statements(code) {
        let Some(own_lines) = lines.get(statement.lines.clone()) else {
            continue;
        };
        let source = own_lines.join("\n");
        let is_expression = !statement.is_compound && likeness::is_expression(&source);
        if statement.is_definition || !(is_expression || statement.prints) {
            continue;
        }
        let reader = Reader {
            lines: &lines,
            comments: &comments,
            statement: &statement,
            source: &source,
        };
        let mut stated = Stated {
            lines: statement.lines.clone(),
            is_expression,
            is_partial: false,
            comments: reader.at_end_of(statement.lines.end - 1),
        };
        if statement.is_compound {
            reader.add_inner(&mut stated);
        }
        if !stated.comments.is_empty() {
            results.push(stated);
        }
    }
    results
}

struct Reader<'r, 'c> {
    lines: &'r [&'c str],
    comments: &'r HashMap<usize, &'c str>,
    statement: &'r Statement,
    source: &'r str,
}

impl<'c> Reader<'_, 'c> {
    /// The result beside the line or right under it. Only its first line must look like a result.
    fn at_end_of(&self, last: usize) -> Vec<(usize, &'c str)> {
        let is_comment = |index: &usize| {
            self.comments.contains_key(index) && self.lines[*index].trim_start().starts_with('#')
        };
        let under = (last + 1..self.lines.len()).take_while(is_comment);
        let mut under = under
            .map(|index| (index, text_of(self.comments[&index])))
            .peekable();
        let beside = self
            .comments
            .get(&last)
            .and_then(|it| self.result_in(text_of(it)));
        let first = match beside {
            Some(text) => (last, text),
            None => match under
                .next()
                .and_then(|(index, it)| Some((index, self.result_in(it)?)))
            {
                Some(first) => first,
                None => return Vec::new(),
            },
        };
        let mut found = vec![first];
        // After a whole result beside the code, the comments under it are about what comes next.
        if first.0 != last || first.1.is_empty() || opens_bracket(first.1) {
            found.extend(under.map(|(index, text)| (index, without_arrow(text))));
        }
        found.retain(|(index, text)| *index != first.0 || !text.is_empty());
        found
    }

    fn add_inner(&self, stated: &mut Stated<'c>) {
        let inner = self.statement.lines.start..self.statement.lines.end - 1;
        let prints = |index: &usize| self.lines[*index].trim_start().starts_with("print(");
        let mut found: Vec<_> = inner
            .filter(prints)
            .flat_map(|it| self.at_end_of(it))
            .collect();
        // One beside the last line of a loop may be about only one of its rounds.
        let is_beside = stated.comments.len() == 1 && stated.lines.contains(&stated.comments[0].0);
        stated.is_partial = !found.is_empty() || is_beside;
        found.append(&mut stated.comments);
        stated.comments = found;
    }

    fn result_in(&self, comment: &'c str) -> Option<&'c str> {
        if let Some(text) = MARKS.iter().find_map(|mark| after(comment, mark)) {
            return (!comment.starts_with(">>")).then(|| text.trim_start());
        }
        let text = VERBS
            .iter()
            .find_map(|it| after(comment, it))
            .unwrap_or(comment);
        let text = text.trim();
        let is_pragma = PRAGMAS.iter().any(|pragma| text.starts_with(pragma));
        // Material for MkDocs numbers its annotations so.
        if is_pragma || text.is_empty() || text.ends_with(")!") || text == "..." {
            return None;
        }
        let looks_like_data = text.starts_with(['<', '\'', '"', '[', '{', '('])
            || text.starts_with("u'")
            || likeness::is_value(text);
        if looks_like_data {
            return (!is_remark_in_brackets(text)).then_some(text);
        }
        if self.statement.prints && self.source.contains(&format!("{text}\"")) {
            return Some(text);
        }
        let starts_with_word = text.split(' ').next().is_some_and(is_plain_word);
        let is_prose = reads_as_prose(text) || (starts_with_word && !self.statement.prints);
        (!is_prose).then_some(text)
    }
}

fn text_of(comment: &str) -> &str {
    let text = comment[1..].trim_end();
    text.strip_prefix(' ').unwrap_or(text)
}

fn after<'c>(text: &'c str, start: &str) -> Option<&'c str> {
    let (head, rest) = text.split_at_checked(start.len())?;
    head.eq_ignore_ascii_case(start).then_some(rest)
}

fn without_arrow(text: &str) -> &str {
    let rest = ["=> ", "-> ", "> "]
        .iter()
        .find_map(|it| text.strip_prefix(it));
    rest.unwrap_or(text)
}

fn opens_bracket(text: &str) -> bool {
    text.matches(['(', '[', '{']).count() > text.matches([')', ']', '}']).count()
}

fn is_plain_word(word: &str) -> bool {
    let letters = word.trim_matches(['(', ')', ',', '.', ':', ';', '!', '?', '`']);
    !letters.is_empty()
        && letters
            .chars()
            .all(|it| it.is_alphabetic() || "'-".contains(it))
}

fn reads_as_prose(text: &str) -> bool {
    let plain = text
        .split_whitespace()
        .filter(|word| is_plain_word(word))
        .count();
    plain >= 2 && 2 * plain > text.split_whitespace().count()
}

fn is_remark_in_brackets(text: &str) -> bool {
    text.starts_with('(') && !likeness::is_value(text) && reads_as_prose(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(code: &str) -> Vec<String> {
        stated_results(code).iter().map(Stated::text).collect()
    }

    #[test]
    fn a_result_stands_beside_or_under_what_shows_it() {
        for (code, text) in [
            ("f()  # 2\n# and now more\ng()\n", "2\n"),
            ("f()\n# [1,\n#  2]\n\n# 3\n", "[1,\n 2]\n"),
            ("print(f())  # => all is well\n", "all is well\n"),
            ("print(f())\n# Output:\n# a b\n", "a b\n"),
            ("print(\"Hello world\")  # Hello world\n", "Hello world\n"),
            ("for n in m:\n    print(n)\n# a\n# b\n", "a\nb\n"),
            ("with a:\n    print(1)  # 1\n    print(2)  # 2\n", "1\n2\n"),
        ] {
            assert_eq!(texts(code), [text], "{code}");
        }
    }

    #[test]
    fn a_remark_is_no_result() {
        for code in [
            "print(n)  # the number of figs\n",
            "basket.clear()  # empty\n",
            "n = 2  # 2\n",
            "f()  # noqa: E501\n",
            "f()  # (1)!\n",
            "f()\n\n# 2\n",
            "def f():\n    print(1)  # 1\n",
        ] {
            assert_eq!(texts(code), [""; 0], "{code}");
        }
    }
}
