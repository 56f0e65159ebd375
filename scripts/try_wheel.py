"""Installs a wheel in a new virtual environment, and checks a small project with it.

Usage: python scripts/try_wheel.py WHEEL

Only that environment is on PATH, so there is no Rust and no other docheck.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

PAGE = "```pycon\n>>> import shop\n>>> shop.total(2, 3)\n{}\n```\n"
MODULE = "def total(*prices):\n    return sum(prices)\n"


def expect(status: int, words: str, command: list[str], project: Path, scripts: Path) -> None:
    environment = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("DOCHECK_", "GITHUB_", "PYTHON", "VIRTUAL_ENV"))
    }
    process = subprocess.run(
        [str(scripts / command[0]), *command[1:]],
        cwd=project,
        env={**environment, "PATH": str(scripts), "NO_COLOR": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    )
    if process.returncode != status or words not in process.stdout:
        sys.exit(
            f"`{' '.join(command)}` should print {words!r} and exit with {status}, "
            f"but exited with {process.returncode} after:\n{process.stdout}"
        )


def try_wheel(wheel: Path, folder: Path) -> None:
    venv.create(folder / "venv", with_pip=True, symlinks=os.name != "nt")
    scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    project = folder / "project"
    project.mkdir()
    install = ["python", "-m", "pip", "install", "--no-index", str(wheel)]
    expect(0, "docheck", install, project, scripts)

    (project / "shop.py").write_text(MODULE)
    (project / "README.md").write_text(PAGE.format(5))
    expect(0, "2 passed", ["docheck"], project, scripts)
    expect(0, "2 passed", ["python", "-m", "docheck"], project, scripts)
    expect(0, "", ["mdbook-docheck", "supports", "html"], project, scripts)
    (project / "README.md").write_text(PAGE.format(6))
    expect(1, "README.md:3", ["docheck"], project, scripts)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    wheel = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder:
        try_wheel(wheel, Path(folder))
    print(f"{wheel.name} works")


if __name__ == "__main__":
    main()
