"""Installs docheck outside the checkout, and runs real mdBook and Sphinx with it."""

import functools
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import uuid
import venv
from pathlib import Path
from xml.etree import ElementTree

from harness import BUILT, EXE, REPOSITORY, TARGET, VENV_PYTHON, WINDOWS, environment
from tools import TESTS_ALL, locked, tool


def mdbook_program(version):
    if version == "0.4":
        return tool("mdbook04") / f"bin/mdbook{EXE}"
    return Path(sysconfig.get_path("scripts")) / f"mdbook{EXE}"


def python_with_sphinx(version):
    return tool("sphinx8") / VENV_PYTHON if version == 8 else Path(sys.executable)


def wheel():
    if built := os.environ.get("DOCHECK_TEST_WHEEL"):
        return Path(built)
    [file] = _distributions().glob("*.whl")
    return file


def source_distribution():
    [file] = _distributions().glob("*.tar.gz")
    return file


@functools.cache
def _distributions():
    """Where scripts/build-dist put its files. In each run, the first test to ask builds them."""
    this_run = os.environ.get("PYTEST_XDIST_TESTRUNUID") or uuid.uuid4().hex
    folder = TARGET / "tests/dist"
    with locked("dist"):
        stamp = folder / f"built-for-{this_run}"
        if not stamp.exists():
            shutil.rmtree(folder, ignore_errors=True)
            quickly = ["--profile", "dev", "--compression-method", "stored"]
            subprocess.run(
                ["bash", REPOSITORY / "scripts/build-dist", folder, *quickly], check=True
            )
            stamp.touch()
    return folder


def user_environment(**extra):
    """No docheck is on this PATH, and no variable names one."""
    clean = {
        name: value
        for name, value in environment().items()
        if not name.startswith(("DOCHECK_", "MDBOOK_"))
    }
    folders = [
        folder
        for folder in clean["PATH"].split(os.pathsep)
        if not shutil.which("docheck", path=folder)
    ]
    return {**clean, "PATH": os.pathsep.join(folders), "NO_COLOR": "1", **extra}


def run(*command, cwd=None, env=None):
    return subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        env=user_environment(**(env or {})),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )


def output_of(*command, **options):
    process = run(*command, **options)
    assert process.returncode == 0, process.stdout + process.stderr
    return process.stdout.strip()


def pip_install(*options, python=sys.executable):
    output_of(
        sys.executable, "-m", "pip", "--python", python, "install", "--no-index", *options, wheel()
    )


def site_packages(python):
    return Path(output_of(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))"))


def bare_python(folder):
    venv.create(folder, symlinks=not WINDOWS)
    return folder / VENV_PYTHON


def installation(tmp_path_factory, sphinx=None):
    """The scripts folder of an environment with only docheck, which sees that Sphinx version."""
    return _install_once(tmp_path_factory.getbasetemp() / f"installed-{sphinx or 'alone'}", sphinx)


@functools.cache
def _install_once(folder, sphinx):
    python = bare_python(folder)
    if TESTS_ALL:
        pip_install(python=python)
    else:
        _copy_from_checkout(python)
    if sphinx:
        (site_packages(python) / "sphinx.pth").write_text(
            str(site_packages(python_with_sphinx(sphinx)))
        )
        assert output_of(python, "-c", "import sphinx; print(sphinx.version_info[0])") == str(
            sphinx
        )
    return python.parent


def _copy_from_checkout(python):
    """What the wheel would install. Building that takes a second toolchain and minutes."""
    shutil.copytree(REPOSITORY / "python/docheck", site_packages(python) / "docheck")
    for program in BUILT, BUILT.with_name(f"mdbook-docheck{EXE}"):
        shutil.copy(program, python.parent)


def copy_example(project, name):
    leftovers = shutil.ignore_patterns("book", "_build", ".docheck", "__pycache__")
    shutil.copytree(
        REPOSITORY / "examples" / name, project.root, dirs_exist_ok=True, ignore=leftovers
    )


def replace(project, name, old, new):
    text = project.read(name)
    assert old in text
    (project.root / name).write_text(text.replace(old, new))


def line_of(project, name, text):
    """`name:line` of the one line that holds `text`."""
    [number] = [
        number for number, line in enumerate(project.read(name).splitlines(), 1) if text in line
    ]
    return f"{name}:{number}"


def junit_failures(file):
    """For each case, whether it failed."""
    return [case.find("failure") is not None for case in ElementTree.parse(file).iter("testcase")]


class Build:
    def __init__(self, process, warnings):
        self.exit, self.stdout, self.stderr = process.returncode, process.stdout, process.stderr
        self.output = process.stdout + process.stderr
        # `path:line` of each of docheck's warnings, from the project's root.
        self.warnings = warnings
        assert "panicked at" not in self.output

    def __repr__(self):
        return self.output


class Sphinx:
    """A project whose pages are in docs/ and whose library is in lib/."""

    def __init__(self, project, scripts):
        self.project, self.python = project, scripts / f"python{EXE}"
        self.configure()

    def configure(self, *extensions, **values):
        lines = [
            "import os, sys",
            "sys.path.insert(0, os.path.abspath('../lib'))",
            f"extensions = {['docheck.sphinx', *extensions]}",
            *(f"{name} = {value!r}" for name, value in values.items()),
        ]
        self.project.write("docs/conf.py", "\n".join(lines) + "\n")

    def build(self, *options, builder="dummy", sources="docs", env=None):
        root = self.project.root
        process = run(
            self.python,
            "-m",
            "sphinx",
            "-b",
            builder,
            *options,
            sources,
            "_build",
            cwd=root,
            env=env,
        )
        warning = (
            rf"(?m)^{re.escape(str(root) + os.sep)}(\S+:\d+): WARNING: (?:(?!: "
            r"WARNING: )[\s\S])*?\[docheck\.\w+\]$"
        )
        places = re.findall(warning, process.stderr)
        return Build(process, [place.replace(os.sep, "/") for place in places])


class MdBook:
    def __init__(self, project, scripts, version):
        self.project, self.program = project, mdbook_program(version)
        assert output_of(self.program, "--version").startswith(f"mdbook v{version}.")
        self.env = {"PATH": f"{scripts}{os.pathsep}{user_environment()['PATH']}"}
        self.env["XDG_CACHE_HOME"] = str(project.root.parent / "caches")
        self.configure()

    def configure(self, settings="", book=""):
        self.project.write(
            "book.toml", f'[book]\ntitle = "Test"\n{book}\n[preprocessor.docheck]\n{settings}\n'
        )

    def chapter(self, text, sources="src"):
        self.project.write(f"{sources}/SUMMARY.md", "- [Page](page.md)\n")
        self.project.write(f"{sources}/page.md", text)

    def build(self, cwd=".", env=None):
        root = self.project.root
        process = run(self.program, "build", root, cwd=root / cwd, env={**self.env, **(env or {})})
        return Build(process, re.findall(r"(?m)^warning\b.*\n *--> (\S+?:\d+)", process.stderr))
