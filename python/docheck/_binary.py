"""Finds the `docheck` binary that was installed with this package."""

from __future__ import annotations

import os
import shutil
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path

OVERRIDE = "DOCHECK_BINARY"


class BinaryNotFoundError(FileNotFoundError):
    """The message says where the binary was looked for."""


def _folders() -> Iterator[Path]:
    """The places beside this package come first: a binary there is from the same wheel."""
    site = Path(__file__).absolute().parent.parent
    if site.name in ("site-packages", "dist-packages"):
        yield (
            site.parent.parent / "Scripts" if os.name == "nt" else site.parent.parent.parent / "bin"
        )
    yield site / "bin"  # pip install --target
    yield Path(sysconfig.get_path("scripts"))
    yield Path(sysconfig.get_path("scripts", vars={"base": sys.base_prefix}))
    user = (
        sysconfig.get_preferred_scheme("user") if sys.version_info >= (3, 10) else f"{os.name}_user"
    )
    yield Path(sysconfig.get_path("scripts", user))


def _is_program(file: Path) -> bool:
    return os.path.isfile(file) and os.access(file, os.X_OK)


def find_binary() -> Path:
    """`$DOCHECK_BINARY` if it is set; else the binary in a scripts folder, or on PATH."""
    if named := os.environ.get(OVERRIDE):
        if not _is_program(Path(named)):
            raise BinaryNotFoundError(f"{OVERRIDE} names {named}, which is not an executable file")
        return Path(named).absolute()
    name = "docheck.exe" if os.name == "nt" else "docheck"
    folders = list(dict.fromkeys(_folders()))
    for folder in folders:
        if _is_program(folder / name):
            return folder / name
    if on_path := shutil.which(name):
        return Path(on_path).absolute()
    places = "".join(f"\n  {place}" for place in [*folders, "the folders on PATH"])
    raise BinaryNotFoundError(
        f"cannot find the `{name}` binary; reinstall docheck-cli, or set {OVERRIDE}. "
        f"Looked in:{places}"
    )
