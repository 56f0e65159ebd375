//! `In [1]:` transcripts.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::input::Input;
use crate::plan::grammar::statement::is_blank_or_comment;
use crate::plan::model::cell_run::CellStyle;
use crate::text::{Line, end_of, join, trim_blank_lines};

fn regex(pattern: &str) -> Regex {
    Regex::new(pattern).expect("valid")
}

static INPUT: LazyLock<Regex> = LazyLock::new(|| regex(r"^ *In ?\[(\d+| )\]:(?: |$)"));
static CONTINUATION: LazyLock<Regex> = LazyLock::new(|| regex(r"^ *\.{3,} *: ?"));
static VALUE: LazyLock<Regex> = LazyLock::new(|| regex(r"^Out ?\[(?:\d+| )\]: ?"));

/// An input, with the lines under it.
pub struct Exchange<'l, 'a> {
    pub input: Input<'a>,
    /// Up to the next prompt.
    pub below: &'l [Line<'a>],
}

pub fn is_input(line: &Line<'_>) -> bool {
    line.text.trim_start().starts_with("In") && INPUT.is_match(line.text)
}

pub fn starts(lines: &[Line<'_>]) -> bool {
    let first = lines.iter().find(|line| !is_blank_or_comment(line));
    first.is_some_and(is_input)
}

/// What stands before the first prompt is left out.
pub fn exchanges<'l, 'a>(lines: &'l [Line<'a>], style: CellStyle) -> Vec<Exchange<'l, 'a>> {
    let mut exchanges = Vec::new();
    for own_lines in lines.chunk_by(|_, next| !is_input(next)) {
        let Some(prompt) = INPUT.captures(own_lines[0].text) else {
            continue;
        };
        let mut source = vec![own_lines[0].skip(prompt[0].len())];
        for line in &own_lines[1..] {
            let Some(dots) = CONTINUATION.find(line.text) else {
                break;
            };
            source.push(line.skip(dots.end()));
        }
        let below = &own_lines[source.len()..];
        let input = Input {
            prompt: Some(own_lines[0].trim_start()),
            number: prompt[1].parse().ok(),
            ..Input::new(style, source)
        };
        exchanges.push(Exchange { input, below });
    }
    exchanges
}

pub fn parse<'a>(lines: &[Line<'a>]) -> Vec<Input<'a>> {
    let mut inputs = Vec::new();
    for Exchange { mut input, below } in exchanges(lines, CellStyle::Console) {
        let output = without_remarks(below);
        let text = as_traceback(output, &input.source).unwrap_or_else(|| without_prompt(output));
        if !asks_for_help(&input.source) {
            input.output = Some(text);
        }
        inputs.push(input);
    }
    inputs
}

/// The answer to `name?` goes to a pager, and holds paths and versions.
fn asks_for_help(source: &[Line<'_>]) -> bool {
    let [line] = source else { return false };
    let text = line.text.trim();
    (text.starts_with('?') || text.ends_with('?')) && !text.contains([' ', '#'])
}

/// Comments after a blank line introduce the next input.
fn without_remarks<'l, 'a>(mut below: &'l [Line<'a>]) -> &'l [Line<'a>] {
    let last_output = below.iter().rposition(|line| !is_blank_or_comment(line));
    let end = end_of(
        below,
        last_output.map_or(0, |last| last + 1),
        Line::is_blank,
    );
    below = &below[..end];
    trim_blank_lines(below)
}

/// The output from `Out[1]:` on, without that prompt; `None` if there is none.
pub fn value_in(output: &[Line<'_>]) -> Option<String> {
    let start = output.iter().position(|line| VALUE.is_match(line.text))?;
    Some(without_prompt(&output[start..]))
}

/// A value of several lines starts under its prompt.
fn without_prompt(output: &[Line<'_>]) -> String {
    let mut text = String::new();
    for line in output {
        let rest = match VALUE.find(line.text) {
            Some(prompt) if line.skip(prompt.end()).is_blank() => continue,
            Some(prompt) => &line.text[prompt.end()..],
            None => line.text,
        };
        text.extend([rest, "\n"]);
    }
    text
}

/// IPython's traceback as Python would have printed it, without the stack.
fn as_traceback(output: &[Line<'_>], source: &[Line<'_>]) -> Option<String> {
    static HEADER: LazyLock<Regex> = LazyLock::new(|| regex(r"^(\w+) +Traceback \(most recent"));
    static BAD_SYNTAX: LazyLock<Regex> =
        LazyLock::new(|| regex(r#"^ *(?:(?:Cell|Input) In ?\[|File "<ipython-input)"#));
    static MESSAGE: LazyLock<Regex> = LazyLock::new(|| regex(r"^\w*(?:Error|Exception)(?::|$)"));

    let first = output.first()?;
    // The last exception of a chain is the one that was raised.
    let last_header = output.iter().enumerate().rev().find_map(|(index, line)| {
        let class = HEADER.captures(line.text)?.get(1)?.as_str();
        Some((index, class))
    });
    let start = if let Some((header, class)) = last_header {
        end_of(output, header + 1, |line| {
            line.text.trim_end().split(':').next() == Some(class)
        })
    } else if BAD_SYNTAX.is_match(first.text) {
        end_of(output, 1, |line| MESSAGE.is_match(line.text))
    } else if MESSAGE.is_match(first.text) && !join(source).contains("print") {
        // Under `%xmode Minimal`, IPython shows the message alone.
        0
    } else {
        return None;
    };
    let message = match last_header {
        Some((_, class)) if start == output.len() => format!("{class}...\n"),
        _ => join(&output[start..]),
    };
    // IPython writes a colon after the class even if there is no message.
    let message = message.trim_end();
    let bare_class = message.strip_suffix(':').filter(|rest| !rest.contains(':'));
    Some(format!(
        "Traceback (most recent call last):\n{}\n",
        bare_class.unwrap_or(message)
    ))
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::text::Texts;

    #[test]
    fn inputs_and_their_output() {
        let cases: [(&str, &[&str]); 8] = [
            ("In [1]: a\nOut[1]: 1\n\nIn [ ]: b", &["a| => 1|", "b| => "]),
            (
                "In [10]: if a:\n    ...:     b\n    ...:\n1\n\n2",
                &["if a:|    b|| => 1||2|"],
            ),
            ("In[1]: a\nb\nOut[1]: \n  c\nd", &["a| => b|  c|d|"]),
            (
                "# a\nIn [1]: b\n# c\n\n# d\nIn [2]: e",
                &["b| => # c|", "e| => "],
            ),
            (
                "In [1]: a\n-----\nOops    Traceback (most recent call last)\n--> 1 a\n\nOops: b",
                &["a| => Traceback (most recent call last):|Oops: b|"],
            ),
            (
                "In [1]: (\n  Cell In[1], line 1\n    (\nSyntaxError: b",
                &["(| => Traceback (most recent call last):|SyntaxError: b|"],
            ),
            (
                "In [1]: a\nKeyError: ",
                &["a| => Traceback (most recent call last):|KeyError|"],
            ),
            (
                "In [1]: print(a)\nKeyError: 1",
                &["print(a)| => KeyError: 1|"],
            ),
        ];
        for (text, expected) in cases {
            let texts = Texts::default();
            let found: Vec<_> = parse(&texts.lines(Path::new("a"), text))
                .into_iter()
                .map(|input| format!("{} => {}", join(&input.source), input.output.unwrap()))
                .map(|words| words.replace('\n', "|"))
                .collect();
            assert_eq!(found, expected, "{text}");
        }
    }
}
