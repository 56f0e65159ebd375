"""Given to `python -c`. Loads the other modules from a pipe, keeping them out of sys.modules.

Arguments: the channel's first descriptor, that pipe, its size in bytes, and "child" in a
spawned child.
"""

import sys

if sys.version_info < (3, 9):  # noqa: UP036
    sys.exit("docheck needs Python 3.9 or later, and this is " + sys.version.split()[0])
if sys.path[:1] == [""]:
    del sys.path[0]

import builtins
import os


def boot() -> None:
    descriptor, size, data = int(sys.argv[2]), int(sys.argv[3]), b""
    while len(data) < size:
        data += os.read(descriptor, size - len(data)) or sys.exit()
    parts = data.decode().split("\0")
    sources = dict(zip(parts[::2], parts[1::2]))
    # Examples may replace any builtin, so the worker has a copy of its own.
    own_builtins = dict(vars(builtins))
    real_import = builtins.__import__
    package = type(sys)("docheck")

    def load(name: str) -> object:
        if name not in vars(package):
            module = type(sys)(name)
            vars(module).update(__builtins__=own_builtins, __bundle__=data)
            code = own_builtins["compile"](sources[name], "<docheck " + name + ">", "exec")
            own_builtins["exec"](code, vars(module))
            vars(package)[name] = module
        return vars(package)[name]

    def own_import(
        name: str,
        _g: object = None,
        _l: object = None,
        names: "tuple[str, ...]" = (),
        level: int = 0,
    ) -> object:
        if level == 0:
            return real_import(name, None, None, names)
        for sibling in () if name else names:
            load(sibling)
        return load(name) if name else package

    own_builtins["__import__"] = own_import
    vars(load("session" if sys.argv[4:] else "supervisor"))["main"]()


boot()
