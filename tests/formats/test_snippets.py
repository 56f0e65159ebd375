"""`--also snippets`, held against the real `pymdownx.snippets`."""

import markdown
import pytest
from harness import fence, with_links

CONFIG = """
    site_name: !ENV [SITE_NAME, Shop]
    markdown_extensions:
      - admonition
      - pymdownx.emoji:
          emoji_index: !!python/name:material.extensions.emoji.twemoji
      - pymdownx.snippets:
          base_path: [listings, more]
    """
SECTIONS = """\
a = 1
# --8<-- [start:outer]
b = 2
if b:
    # --8<-- [start:inner]
    c = 3
    d = 4
    # --8<-- [end:inner]
# --8<-- [end:outer]
# ;--8<-- [start:shown]
# --8<-- [start:open]
e = 5
"""
BODIES = [
    '--8<-- "sections.py"',
    "-8<- 'sections.py:outer'",
    '--8<-- "sections.py:open"',
    'if True:\n    --8<-- "sections.py:inner"',
    *(f'--8<-- "plain.py:{lines}"' for lines in ["2", ":2", "2:3", "0:9", "1:1,3:", "-3", ":-3"]),
    '--8<-- "unended.py:-2"',
    '--8<-- "unended.py::-2"',
    "--8<--\nplain.py:1:1\n; missing.py\nunended.py\n--8<--",
    'def f():\n    --8<-- "nested.py"\n    return 1',
    '--8<-- "plain.py"\ntext = """\n;--8<-- "missing.py"\n"""',
    '--8<-- [start:own]\n--8<-- "plain.py"\n--8<-- [end:own]',
]


def code_lines(text):
    return [line for line in text.splitlines() if line.strip()]


@pytest.mark.parametrize("dedents", [False, True])
def test_the_code_is_what_pymdownx_puts_on_the_page(project, dedents):
    project.write("mkdocs.yml", CONFIG + f"      dedent_subsections: {dedents}\n")
    project.write("listings/sections.py", SECTIONS)
    project.write("listings/plain.py", "a = 1\nb = 2\nc = 3\nd = 4\n")
    project.write("more/plain.py", "hidden = 'by the first base'\n")
    project.write("more/unended.py", "a = 1\r\nb = 2\r\nc = 3")
    project.write("more/nested.py", 'if True:\n    --8<-- "plain.py:2:3"\n')
    bases = [project.root / "listings", project.root / "more"]
    options = {"base_path": bases, "dedent_subsections": dedents, "check_paths": True}
    real = markdown.Markdown(
        extensions=["pymdownx.snippets"], extension_configs={"pymdownx.snippets": options}
    ).preprocessors["snippet"]
    project.write("docs/a.md", "".join(f"# {n}\n" + fence(body) for n, body in enumerate(BODIES)))

    run = project.run("--also", "snippets")
    assert run.counts == {"passed": len(BODIES)}
    sources = {int(example["title"]): example["source"] for example in run.examples}
    for number, body in enumerate(BODIES):
        expected = "\n".join(real.run(body.split("\n")))
        assert code_lines(sources[number]) == code_lines(expected), body


def test_a_block_is_counted_on_its_page_and_fails_in_its_snippet(project):
    project.write("sums.py", "total = 2 + 2\nassert total == 5\n")
    snippet = '--8<-- "sums.py"'
    project.write("a.md", fence("pass") + fence(snippet) + fence('--8<-- "no.py"', "py ignore"))
    waiting = project.run()
    assert (waiting.exit, waiting.having("skipped")) == (0, ["a.md:6", "a.md:10"])
    assert "--also snippets would run 1 more block" in waiting.stdout
    asked = project.run("--also", "snippets")
    assert asked.counts == {"passed": 1, "failed": 1, "skipped": 1}
    assert asked.having("failed") == ["sums.py:1"] and "sums.py:2" in asked.stdout
    project.write("a.md", fence(snippet, "python run"))
    assert project.run().having("failed") == ["sums.py:1"]


def test_a_transcript_is_updated_in_its_snippet(project):
    project.write("session.txt", ">>> 6 * 7\n41\n")
    project.write("a.md", '!!! note\n\n    ```\n    --8<-- "session.txt"\n    ```\n')
    assert project.run("--also", "snippets").having("failed") == ["session.txt:1"]
    project.run("--also", "snippets", "--update")
    assert project.read("session.txt") == ">>> 6 * 7\n42\n"


def test_a_page_between_blocks_runs_once_as_part_of_the_including_one(project):
    project.write("part.md", fence("assert x == 1"))
    project.write("a.md", fence("x = 1") + 'Text.\n--8<-- "part.md"\n')
    assert project.run().having("failed") == ["part.md:2"]
    assert project.run("--also", "snippets").counts == {"passed": 2}


@pytest.mark.parametrize(
    ("target", "config", "cause"),
    [
        ("no.py", "", "there is no such file in `.`"),
        ("a.py:part", "", "it has no section `part`"),
        ("a.py:7:9", "", "it has no text on the lines `7:9`"),
        ("self.py", "", "it includes itself, in a cycle"),
        ("../a.py", "{base_path: docs}", "it lies outside `base_path`"),
        ("a.py", "{base_path: [}", "mkdocs.yml:2 is not valid YAML"),
        ("a.py", "{base_path: {a: b}}", "mkdocs.yml: `base_path` holds something other than text"),
        ("a.py", "{}\nINHERIT: mkdocs.yml", "`INHERIT` leads in a circle"),
    ],
)
def test_what_cannot_be_included_is_a_problem(project, target, config, cause):
    project.write("mkdocs.yml", f"markdown_extensions:\n  pymdownx.snippets: {config}\n")
    project.write("a.py", "pass\n")
    project.write("self.py", '--8<-- "self.py"\n')
    project.write("docs/a.md", fence(f'--8<-- "{target}"'))
    run = project.run("--also", "snippets")
    assert (run.exit, run.counts) == (1, {"problems": 1, "skipped": 1})
    assert f"cannot include `{target}`: " in run.problems[0] and cause in run.problems[0]


def test_a_url_is_not_downloaded(project):
    project.write("a.md", fence('--8<-- "http://127.0.0.1:1/a.py"'))
    assert project.run("--also", "snippets").counts == {"skipped": 1}
    assert "downloads nothing" in project.run("--also", "snippets", "--strict").problems[0]


@pytest.mark.parametrize(
    "base",
    [
        "site/pages/code",
        "pages/code",
        "!relative $config_dir/pages/code",
        "!relative $docs_dir/code",
        "[pages/code/a.py]",
        "!ENV [NOT_SET, pages/code]",
        "!ENV CODE",
    ],
)
def test_each_spelling_of_an_inherited_base_path(project, base):
    project.write("base.yml", f"markdown_extensions:\n  pymdownx.snippets:\n    base_path: {base}")
    own = "INHERIT: ../base.yml\ndocs_dir: pages\nmarkdown_extensions:\n  toc: {}\n"
    project.write("site/mkdocs.yaml", own)
    project.write("site/pages/code/a.py", "pass\n")
    project.write("site/pages/a.md", fence('--8<-- "a.py"'))
    assert project.run("--also", "snippets", env={"CODE": "pages/code"}).counts == {"passed": 1}


@pytest.mark.parametrize(
    "config",
    [
        "markdown_extensions: [pymdownx.snippets: {base_path: ../outside}]",
        *with_links(
            [
                "markdown_extensions: [pymdownx.snippets: {base_path: link}]",
                "INHERIT: ../outside/base.yml",
            ]
        ),
    ],
)
def test_static_does_not_leave_the_root(project, config):
    project.write("../outside/a.py", "private = 1\n")
    project.write(
        "../outside/base.yml", "markdown_extensions: [pymdownx.snippets: {base_path: link}]"
    )
    (project.root / "link").symlink_to("../outside")
    project.write("mkdocs.yml", config)
    project.write("a.md", fence('--8<-- "a.py"'))
    assert project.run("--also", "snippets").counts == {"passed": 1}
    run = project.run("--also", "snippets", "--static")
    assert run.exit == 1 and "outside the project root" in run.problems[0]
    assert "private" not in run.output + str(run.json)


def test_the_snippet_and_the_configuration_are_inputs_of_the_cache(project):
    project.write("a.py", "pass\n")
    project.write("other/a.py", "assert False\n")
    project.write("a.md", fence('--8<-- "a.py"'))
    arguments = "--also", "snippets", "--cache"
    project.run(*arguments)
    assert project.run(*arguments).counts == {"passed": 1, "cached": 1}
    project.write("a.py", "x = 1\n")
    assert project.run(*arguments).counts == {"passed": 1}
    project.write("mkdocs.yml", "markdown_extensions: [pymdownx.snippets: {base_path: other}]")
    assert project.run(*arguments).counts == {"failed": 1}


@pytest.mark.parametrize("name", ["pymdownx.snippets", '"pymdownx.snippets"'])
def test_zensical_toml_gives_the_base_path(project, name):
    project.write("zensical.toml", f"[project.markdown_extensions.{name}]\nbase_path = ['code']\n")
    project.write("code/a.py", "pass\n")
    project.write("a.md", fence('--8<-- "a.py"'))
    assert project.run("--also", "snippets").counts == {"passed": 1}
    project.write("zensical.toml", "[project]\nsite_name =\n")
    assert "zensical.toml:2 is not valid TOML" in project.run("--also", "snippets").problems[0]
