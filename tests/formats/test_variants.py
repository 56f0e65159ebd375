"""Files as other editors, systems and people save them give the same result, or a clear error."""

import unicodedata

import pytest
from harness import fence

TABBED = "if True:\n\t# --8<-- [start:part]\n\tfor n in [1]:\n\t\tx = n\n\t# --8<-- [end:part]\n"


def test_a_snippet_that_is_indented_with_tabs_is_dedented(project):
    config = "markdown_extensions:\n- pymdownx.snippets:\n    dedent_subsections: true\n"
    project.write("mkdocs.yml", config)
    project.write("part.py", TABBED)
    project.write("a.md", fence('--8<-- "part.py:part"\nassert x == 1'))
    assert project.run("--also", "snippets").counts == {"passed": 1}


@pytest.mark.parametrize("width", ["", "1"])
def test_a_literalinclude_that_is_indented_with_tabs_is_dedented(project, width):
    project.write("part.py", TABBED)
    options = [":language: python", ":lines: 3-4", f":dedent: {width}", ":append: assert x == 1"]
    project.write("a.rst", "\n   ".join([".. literalinclude:: part.py", *options]))
    assert project.run().counts == {"passed": 1}


@pytest.mark.parametrize("code", ['--8<-- "part.py" ', "--8<--\t\npart.py\n--8<--\t"])
def test_blanks_that_keep_mkdocs_from_including_a_snippet_are_named(project, code):
    project.write("part.py", "x = 1\n")
    project.write("a.md", fence(code))
    run = project.run("--also", "snippets")
    assert run.exit == 1
    assert run.problems == [
        "a.md:2: MkDocs does not include this snippet, since its line ends in blanks; remove them"
    ]


@pytest.mark.parametrize("setting", ["execute: False", "execute:\n  enabled: FALSE"])
def test_quarto_is_turned_off_by_each_spelling_of_false(project, setting):
    project.write("_quarto.yml", setting + "\n")
    project.write("a.qmd", fence("1 / 0", "{python}"))
    assert project.run("a.qmd").counts == {"skipped": 1}


@pytest.mark.parametrize(
    "conf",
    [
        b'\xef\xbb\xbfhighlight_language = "text"\n',
        b'project = "a"\rhighlight_language = "text"\r',
        b'highlight_language\t= "text"\t# tabs\r\n',
        b'# caf\xe9\r\nhighlight_language = "text"\r\n',
    ],
    ids=["byte-order mark", "CR", "tabs", "not UTF-8"],
)
def test_a_conf_py_that_is_not_run_is_read_however_it_was_saved(project, conf):
    project.write("a.rst", ">>> 1\n1\n\nThus::\n\n    print(1)\n")
    project.write("conf.py", b"")
    assert project.run("--static", "--also", "literal").counts == {"compiled": 2}
    project.write("conf.py", conf)
    assert project.run("--static", "--also", "literal").counts == {"compiled": 1}


def test_a_conf_py_in_utf_16_is_not_passed_over_in_silence(project):
    project.write("conf.py", 'doctest_global_setup = "x = 1"\n'.encode("utf-16"))
    project.write("a.rst", ">>> x\n1\n")
    assert "its settings were not adopted" in project.run().output


@pytest.mark.parametrize(("in_baseline", "on_disk"), [("NFC", "NFD"), ("NFD", "NFC")])
def test_a_baseline_holds_however_a_system_spells_an_accent(project, in_baseline, on_disk):
    project.write(unicodedata.normalize(on_disk, "café.md"), fence("1 / 0"))
    project.write("other.md", fence("pass"))
    project.run("--update-baseline")
    baseline = project.read("docheck-baseline.toml")
    project.write("docheck-baseline.toml", unicodedata.normalize(in_baseline, baseline))
    assert project.run().counts == {"passed": 1, "known": 1}

    project.run("--update-baseline", "other.md")
    assert project.read("docheck-baseline.toml") == baseline
