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
        if os.name == "nt":
            yield site.parent.parent / "Scripts"  # PREFIX/Lib/site-packages
        else:
            yield site.parent.parent.parent / "bin"  # PREFIX/lib/python3.X/site-packages
    yield site / "bin"  # pip install --target
    yield Path(sysconfig.get_path("scripts"))
    yield Path(sysconfig.get_path("scripts", vars={"base": sys.base_prefix}))
    yield Path(sysconfig.get_path("scripts", _user_scheme()))


def _user_scheme() -> str:
    if sys.version_info >= (3, 10):
        return sysconfig.get_preferred_scheme("user")
    return f"{os.name}_user"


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
