//! Sphinx's `ipython` directive. Its output is made by the build, so that which the page shows is
//! compared only on request.
//!
//! An `Out[N]:` line is compared only under `@doctest`, since the build otherwise replaces it.

use super::input::Input;
use super::transcript::{self, Exchange};
use crate::extract::Block;
use crate::flags::Flags;
use crate::plan::markers::marks::Marks;
use crate::plan::model::cell_run::{CellStyle, Tolerance};
use crate::plan::model::skip_reason::SkipReason;
use crate::text::{Line, end_of};

const DECORATORS: [&str; 6] = [
    "doctest",
    "okexcept",
    "okwarning",
    "savefig",
    "suppress",
    "verbatim",
];

/// A line such as `@savefig plot.png`, which is for the directive and is no Python.
#[derive(Clone, Copy)]
struct Decorator<'a> {
    name: &'a str,
    argument: &'a str,
    /// The two numbers after `@doctest float`.
    tolerance: Option<Tolerance>,
}

fn decorator<'a>(line: &Line<'a>) -> Option<Decorator<'a>> {
    let mut words = line.text.trim_start().strip_prefix('@')?.split_whitespace();
    let name = words.next().filter(|name| DECORATORS.contains(name))?;
    let argument = words.next().unwrap_or_default();
    let mut number = || words.next()?.parse().ok();
    let numbers = number().zip(number());
    Some(Decorator {
        name,
        argument,
        tolerance: numbers.map(|(relative, absolute)| Tolerance { relative, absolute }),
    })
}

/// The directive's options hold for every input, and a decorator for one.
struct Requests<'r, 'a> {
    block: &'r Block<'a>,
    decorators: Vec<Decorator<'a>>,
}

impl Requests<'_, '_> {
    fn has(&self, name: &str) -> bool {
        let is_decorated = self.decorators.iter().any(|own| own.name == name);
        is_decorated || self.block.option(name).is_some()
    }

    fn apply(&self, input: &mut Input<'_>) {
        input.may_raise = self.has("okexcept");
        if self.has("verbatim") {
            input.marks = Marks::skipping(SkipReason::Marked("verbatim".into()));
        }
    }
}

pub fn parse<'a>(block: &Block<'a>, lines: &[Line<'a>]) -> Vec<Input<'a>> {
    let first_prompt = end_of(lines, 0, transcript::is_input);
    let (code, prompts) = lines.split_at(first_prompt);
    let mut inputs = plain_code(block, code);

    let mut above = code;
    for Exchange { mut input, below } in transcript::exchanges(prompts, CellStyle::Directive) {
        let paragraph = above.iter().rev().take_while(|line| !line.is_blank());
        let decorators = paragraph.filter_map(decorator).collect();
        let requests = Requests { block, decorators };
        requests.apply(&mut input);
        if requests.has("doctest") {
            let end = end_of(below, 0, |line| {
                line.is_blank() || decorator(line).is_some()
            });
            input.output = transcript::value_in(&below[..end]);
            input.turn_on(Flags::IGNORE_STDOUT);
            if requests
                .decorators
                .iter()
                .any(|own| own.argument == "float")
            {
                input.tolerance = requests.decorators.iter().find_map(|own| own.tolerance);
                input.turn_on(Flags::FLOAT_CMP | Flags::NORMALIZE_WHITESPACE);
            }
        }
        // The build numbers the inputs afresh.
        input.number = None;
        inputs.push(input);
        above = below;
    }
    inputs
}

/// One input, unless a decorator sets a statement apart.
fn plain_code<'a>(block: &Block<'a>, lines: &[Line<'a>]) -> Vec<Input<'a>> {
    let input_of = |source: &[Line<'a>], decorators| {
        let mut source = source.to_vec();
        source.retain(|line| decorator(line).is_none());
        let mut input = Input::new(CellStyle::Directive, source);
        Requests { block, decorators }.apply(&mut input);
        input
    };
    let sets_apart = |line: &Line<'a>| {
        decorator(line).is_some_and(|own| matches!(own.name, "verbatim" | "okexcept"))
    };

    let mut inputs = Vec::new();
    let mut rest = lines;
    while !rest.is_empty() {
        let (plain, decorated) = rest.split_at(end_of(rest, 0, sets_apart));
        inputs.push(input_of(plain, Vec::new()));
        let (statement, after) = decorated.split_at(statement_length(decorated));
        inputs.push(input_of(
            statement,
            statement.iter().filter_map(decorator).collect(),
        ));
        rest = after;
    }
    inputs
}

/// With the decorators and comments above it.
fn statement_length(lines: &[Line<'_>]) -> usize {
    const GOING_ON: [&str; 8] = [" ", ")", "]", "}", "else", "elif", "except", "finally"];
    let first = end_of(lines, 0, |line| {
        !line.is_blank() && !line.text.starts_with(['@', '#'])
    });
    end_of(lines, first + 1, |line| {
        !line.is_blank() && !GOING_ON.iter().any(|start| line.text.starts_with(start))
    })
}
