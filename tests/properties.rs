//! Whatever the text, the parsers do not panic, and each place that they report holds what they took from it.

mod support;

use docheck::extract::Format;
use docheck::extract::docstring::Docstring;
use docheck::text::split_lines;
use fastrand::Rng;
use serde_json::json;
use support::{PRESETS, Project};

/// Set `DOCHECK_TEST_ROUNDS` for a longer search.
fn rounds() -> u64 {
    std::env::var("DOCHECK_TEST_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap())
}

const BLANKS: &[&str] = &[
    "", "", "", "", " ", "  ", "   ", "    ", "        ", "\t", " \t", "\u{a0}",
];

const CODE: &str = ">>> a¦>>> é = '漢'¦>>> f(¦...   b)¦...¦>>>¦>>>x¦>>>\tc¦>>> # doctest: +SKIP¦>>> d # doctest: +NO¦\
    >>> '''¦>>> @e¦>>> else:¦out¦x = 1¦y\t= 'ü'¦#> 1¦$ ls¦> more¦¦¦¦¦¦¦Text.¦Example:¦Ignore:¦\u{c}¦\0";

const MARKERS: &str = "docheck: no_run¦docheck: setup¦docheck-file: isolated¦docheck: output¦docheck: run¦\
    docheck: stdin=\"a\\¦docheck: group='é' +FD¦docheck: timeout=1e999¦docheck: requires=a,¦docheck:¦skip: next¦\
    skip: start if(¦skip: end¦invisible-code-block: python¦clear-namespace¦doctest-skip::¦-> name¦phmutest-skipif<é";

const MARKDOWN: &str = "```¦```¦```python¦```python¦~~~pycon¦~~~¦````{note}¦````¦:::{tip}¦:::¦```{eval-rst}¦\
    ```{code-block} py¦```{doctest} a, *¦```{testcode}¦```{testoutput}¦:options: +FD¦---¦===¦# Title¦!!! note¦\
    === \"Tab\"¦<details>¦<pre>¦<!--¦-->¦a <!-- docheck: run¦```output¦```sh run¦```{.py no-run}¦[^a]: b¦| a |";

const RST: &str = ".. code-block:: python¦.. code:: pycon¦.. note::¦.. note:: é¦.. doctest::¦.. testcode:: a¦\
    .. testoutput:: a¦.. testsetup:: *¦:skipif: x¦:hide:¦..¦.. _a:¦.. autoclass:: A¦::¦Thus::¦=====¦>>>>¦== ========¦\
    漢 >>> g¦a  >>> h¦+--+-------+¦|漢| >>> i |¦|e\u{301} | j     |¦```python¦```¦<!-- a¦-->";

const INCLUDES: &str = ".. include:: part.rst¦.. include:: page.rst¦.. include:: nowhere¦.. literalinclude:: part.py¦\
    ```{include} part.md¦```{literalinclude} part.py¦```¦:start-after: St¦:end-before: nd¦:start-line: -2¦\
    :end-line: 3¦:lines: 2-,1¦:lines: 0¦:pyobject: A.f¦:dedent: 2¦:dedent:¦:code: python¦:parser: myst¦:end-at: a";

const LINKS: &str = "{{#include part.md}}¦{{#include part.py:a}}¦{{#include part.py:2:}} é¦{{#include part.py:9}}¦\
    {{#include page.md:1}}¦\\{{#include part.md}}¦```python¦```python,hidelines=~¦~é¦```";

/// Lines drawn from the vocabularies, behind margins that mostly carry on from the line before.
fn page(rng: &mut Rng, vocabularies: &[&str], marks: &[&str], comment: (&str, &str)) -> String {
    let mut text = String::new();
    let mut margin = String::new();
    let ending = rng.choice(["\n", "\n", "\r\n", "\r"]).unwrap();
    for _ in 0..rng.usize(1..30) {
        match rng.u8(..10) {
            0 => margin.clear(),
            1 => drop(margin.pop()),
            2 => margin.push_str(rng.choice(BLANKS).unwrap()),
            3 => margin.push_str(rng.choice(marks).unwrap()),
            _ => {}
        }
        let vocabulary = *rng.choice(vocabularies).unwrap();
        let (open, close) = if vocabulary == MARKERS {
            comment
        } else {
            ("", "")
        };
        let line = rng
            .choice(vocabulary.split('¦').collect::<Vec<_>>())
            .unwrap();
        text.extend([&margin, open, line, close, ending]);
        margin = margin.replace(|mark| !matches!(mark, '>' | '\t'), " ");
        if line.starts_with("..") && line.contains("::") || line.starts_with("!!!") {
            margin.push_str("    ");
        }
    }
    text
}

fn check(format: Format, write: impl Fn(&mut Rng) -> String) {
    check_in(&Project::new(), format, write);
}

fn check_in(project: &Project, format: Format, write: impl Fn(&mut Rng) -> String) {
    let mut examples = 0;
    for seed in 0..rounds() {
        let mut rng = Rng::with_seed(seed);
        let text = write(&mut rng);
        let plan = project.plan(format, rng.choice(PRESETS).unwrap(), &text, None);
        project.check_places(format, &text, &plan);
        examples += plan.examples().count() as u64;
    }
    assert!(
        examples > rounds() / 2,
        "only {examples} examples were found"
    );
}

const MARKDOWN_MARKS: &[&str] = &["> ", ">", "- ", "1. ", "-\t", "% ", ": "];
const RST_MARKS: &[&str] = &["- ", "• ", "1. ", ":é: ", ".. [1] ", "-a  ", "-\t"];

#[test]
fn markdown() {
    check(Format::Markdown, |rng| {
        let comment = rng
            .choice([
                ("<!-- ", " -->"),
                ("<!--", ""),
                ("% ", ""),
                ("{/* ", " */}"),
            ])
            .unwrap();
        page(
            rng,
            &[CODE, CODE, MARKDOWN, MARKDOWN, MARKERS],
            MARKDOWN_MARKS,
            comment,
        )
    });
}

#[test]
fn rst() {
    check(Format::Rst, |rng| {
        page(
            rng,
            &[CODE, CODE, RST, RST, MARKERS],
            RST_MARKS,
            (".. ", ""),
        )
    });
}

#[test]
fn text() {
    check(Format::Text, |rng| {
        page(
            rng,
            &[CODE, CODE, CODE, MARKDOWN, MARKERS],
            &[""],
            (".. ", ""),
        )
    });
}

#[test]
fn includes() {
    check(Format::Rst, |rng| {
        page(rng, &[CODE, INCLUDES, INCLUDES], RST_MARKS, ("", ""))
    });
    check(Format::Markdown, |rng| {
        page(rng, &[CODE, INCLUDES, INCLUDES], MARKDOWN_MARKS, ("", ""))
    });
    check(Format::Markdown, |rng| {
        page(rng, &[CODE, LINKS], MARKDOWN_MARKS, ("", ""))
    });
}

fn module(rng: &mut Rng) -> String {
    const HEADS: &str = "¦def f():\n    ¦class É:\n\t¦@d\nasync def g(a='#',\n b=\")\"): ¦f.__doc__ = ¦x = (¦\
        class A:\n  def f(s):\n   # c\n   ";
    let mut text = String::new();
    for _ in 0..rng.usize(1..4) {
        let head = rng.choice(HEADS.split('¦').collect::<Vec<_>>()).unwrap();
        let open = rng
            .choice([
                "\"\"\"",
                "r\"\"\"",
                "\"\"\"\n",
                "u\"\"\"Title.\n\n",
                "\"\"\"\\\n",
            ])
            .unwrap();
        text.extend([
            head,
            open,
            &page(rng, &[CODE, CODE, RST], RST_MARKS, ("", "")),
            "\"\"\"\n",
        ]);
    }
    text
}

#[test]
fn docstrings_as_written() {
    check(Format::Python, module);
}

/// A docstring that a decorator has dedented and added to still points at the lines that it was written on.
#[test]
fn docstrings_as_imported() {
    let project = Project::new();
    let mut checked = 0;
    for seed in 0..rounds() {
        let mut rng = Rng::with_seed(seed);
        let body = page(&mut rng, &[CODE], &[""], ("", ""))
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let indented: String = body.lines().flat_map(|line| ["    ", line, "\n"]).collect();
        let text =
            format!("def other():\n    '>>> a'\ndef f():\n    \"\"\"\n{indented}    \"\"\"\n");
        let imported = format!(
            "{}\n{body}\nAdded.",
            rng.choice(["", "Deprecated.\n\n"]).unwrap()
        );
        let docstring = Docstring {
            name: "f".to_owned(),
            text: imported,
            ..Docstring::default()
        };
        let plan = project.plan(Format::Python, None, &text, Some(vec![docstring]));
        // `other` is not among the imported docstrings, so it is counted and not run.
        let mut above = plan.examples().filter(|example| example.place.line <= 4);
        assert!(
            above.next().is_some_and(|other| other.is_skipped()) && above.next().is_none(),
            "{text:?}"
        );
        checked += project.check_places(Format::Python, &text, &plan) as u64;
    }
    assert!(checked > rounds());
}

const IPYTHON: &str = "In [1]: a¦In [2]: é = (¦In [ ]:¦In [99999999999]: %b¦   ...: c¦   ...:¦Out[1]: d¦\
    Out[1]:¦E   Traceback (most recent call last)¦E: f¦KeyError¦  Cell In[1], line 1¦@verbatim¦\
    @doctest float¦# NBVAL_SKIP¦#| eval: false¦!g \"\\¦x = 1¦¦¦";

const IPYTHON_BLOCKS: &str = "```ipython¦```{ipython}¦```{code-cell}¦```{python}¦```¦```¦::: {#a}¦---¦\
    execute:¦:tags: [a]¦.. ipython::¦.. ipython:: python¦:doctest:¦{{< include part.md >}}";

#[test]
fn ipython_and_quarto() {
    for format in [Format::Markdown, Format::Quarto] {
        check(format, |rng| {
            let vocabularies = [IPYTHON, IPYTHON, IPYTHON_BLOCKS, CODE];
            page(rng, &vocabularies, MARKDOWN_MARKS, ("", ""))
        });
    }
    check(Format::Rst, |rng| {
        let body = page(rng, &[IPYTHON], &[""], ("", ""));
        let directive = rng.choice(["ipython::", "code:: ipython"]).unwrap();
        format!(".. {directive}\n\n  {}", body.replace('\n', "\n  "))
    });
}

const SNIPPETS_AND_PLOTS: &str = "--8<-- \"part.py\"¦--8<-- \"part.py:2:-1,1\"¦--8<-- \"part.md\"¦\
    --8<--¦part.py¦```python¦```python¦```¦```{plot}¦.. plot::¦.. plot:: part.py f¦:context:¦\
    .. jupyter-execute::¦.. highlight:: c¦Thus::";

#[test]
fn kinds_that_run_on_request() {
    let project = Project::asking_for_all();
    for (format, marks) in [(Format::Markdown, MARKDOWN_MARKS), (Format::Rst, RST_MARKS)] {
        check_in(&project, format, |rng| {
            page(rng, &[CODE, SNIPPETS_AND_PLOTS], marks, ("", ""))
        });
    }
}

fn notebook(rng: &mut Rng) -> String {
    let mut cells = Vec::new();
    for _ in 0..rng.usize(1..5) {
        let (cell_type, text) = if rng.u8(..3) == 0 {
            let text = page(rng, &[CODE, MARKDOWN, MARKERS], &[""], ("<!-- ", " -->"));
            ("markdown", text)
        } else {
            ("code", page(rng, &[CODE, IPYTHON], &[""], ("", "")))
        };
        let source = if rng.bool() {
            json!(text)
        } else {
            json!(text.split_inclusive('\n').collect::<Vec<_>>())
        };
        let outputs = json!([{"output_type": "stream", "name": "stdout", "text": source}]);
        cells.push(json!({"cell_type": cell_type, "outputs": outputs, "source": source}));
    }
    let notebook = json!({"cells": cells, "nbformat": 4});
    let ending = rng.choice(["\n", "\r\n", "\r", ""]).unwrap();
    format!("{notebook:#}").replace('\n', ending)
}

#[test]
fn notebooks() {
    let project = Project::new();
    let mut checked = 0;
    for seed in 0..rounds() {
        let mut rng = Rng::with_seed(seed);
        let text = notebook(&mut rng);
        let plan = project.plan(Format::Notebook, None, &text, None);
        let lines: Vec<_> = split_lines(&text).map(|(line, _)| line).collect();
        for example in plan.examples().filter(|example| example.cell.is_some()) {
            for (index, source) in example.source.lines().enumerate() {
                let quoted = json!(source.trim()).to_string();
                let line = lines[example.place_of(index).line as usize - 1];
                assert!(
                    line.contains(&quoted[1..quoted.len() - 1]),
                    "{source:?} in {text}"
                );
                checked += 1;
            }
        }

        let cut = &text[..text.floor_char_boundary(rng.usize(..text.len()))];
        let plan = project.plan(Format::Notebook, None, cut, None);
        assert_eq!(
            (plan.problems().count(), plan.examples().count()),
            (1, 0),
            "{cut}"
        );
    }
    assert!(checked > rounds());
}

const SCRIPTS: &str = "```python¦```python title=a.py¦```toml save_as=é/a.toml¦```py save_as=../a¦```¦```¦\
    ```console¦# a.py¦$ python a.py 'é¦$ python -m a \\¦$ tool \"a b\" | c¦$ A=1 uv run ./a.py¦$¦out¦\
    Traceback (most recent call last):¦print(1)  # 1¦é # => '漢¦# Output:¦# [1,¦#  2]¦f() # prints: é";

#[test]
fn scripts_and_results_in_comments() {
    check_in(&Project::written_for_readers(), Format::Markdown, |rng| {
        page(rng, &[SCRIPTS, SCRIPTS, CODE], MARKDOWN_MARKS, ("", ""))
    });
}

const REFERENCES: &str = "é :func:`~a.b()`¦:py:class:`the¦box <.Box>`¦{meth}`a.é`¦[é][a.b]¦[`a.b`][]¦\
    ::: a.b¦.. function:: f(a,¦.. class:: É(b) \\¦.. method:: m¦.. currentmodule:: a¦:param int é: b¦\
    .. autosummary::¦.. autoclass:: a.B¦~a.b¦```{py:function} g(é)¦```¦Args:¦    *é (int): b¦\
    Parameters¦----------¦a, é : int¦`¦¦¦";

#[test]
fn links_signatures_and_parameters() {
    let project = Project::new();
    let mut checked = 0;
    for seed in 0..rounds() {
        let mut rng = Rng::with_seed(seed);
        let text = page(&mut rng, &[REFERENCES], RST_MARKS, ("", ""));
        checked += project.check_references(Format::Markdown, &text);
        checked += project.check_references(Format::Rst, &text);
        let module = format!("def f():\n    r\"\"\"{text}\"\"\"\n");
        checked += project.check_references(Format::Python, &module);
    }
    assert!(checked as u64 > rounds());
}

const DIALECTS: &str = "```python Structured output¦```py title=\"é\" {1}¦```python exec=\"1\" session=\"a¦\
    ````mdx-code-block¦````¦```¦```¦<Tab title=\"é\">¦</Tab>¦import A from 'a'¦{/* docheck: no_run */}¦{/*¦\
    {* part.py ln[1:2,6] hl[1] *}¦{* part.py ln[9:0] *}¦{!part.py!}¦{!> nowhere !}";

#[test]
fn dialects_of_doc_sites() {
    check_in(&Project::mdx_site(), Format::Markdown, |rng| {
        page(rng, &[DIALECTS, CODE], MARKDOWN_MARKS, ("", ""))
    });
}
