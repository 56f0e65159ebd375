"""Projects that have a pytest set-up of their own."""

import subprocess
import textwrap

import pytest
from harness import VENV_PYTHON, environment
from tools import tool

both_pytests = pytest.mark.parametrize("suite", [8, 9], ids="pytest{}".format, indirect=True)


def module(**docstrings):
    """A module with one function for each keyword."""
    return "".join(
        f'def {name}():\n    """\n{textwrap.indent(text, "    ")}\n    """\n\n'
        for name, text in docstrings.items()
    )


class Suite:
    def __init__(self, project, major):
        self.project, self.python = project, tool(f"pytest{major}") / VENV_PYTHON
        self.write = project.write
        # Installed together, the tools would change each other's verdicts.
        self.env = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}

    def conftest(self, text, folder="."):
        self.write(f"{folder}/conftest.py", "import pytest\n" + textwrap.dedent(text))

    def run(self, *arguments, compat="pytest"):
        preset = ["--compat", compat] if compat else []
        return self.project.run("--python", self.python, *preset, *arguments, env=self.env)

    def pytest(self, *arguments):
        """The last line of the project's own run, such as `1 failed, 2 passed`."""
        done = subprocess.run(
            [self.python, "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments],
            cwd=self.project.root,
            env=environment(**self.env),
            capture_output=True,
            text=True,
        )
        return done.stdout.strip().rpartition("\n")[2].rpartition(" in ")[0]


def reasons(run):
    """Why each example was skipped, by its code."""
    skipped = [example for example in run.examples if example["status"] == "skipped"]
    return {example["source"].strip(): example["message"] for example in skipped}
