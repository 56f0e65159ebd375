"""Given to `python -c`. Loads the other modules from a pipe, keeping them out of sys.modules.

Arguments: the channel's first descriptor, that pipe, the bundle's size in bytes, the module to run,
and on Windows the channel's handles.
"""

import sys

if sys.version_info < (3, 9):  # noqa: UP036
    sys.exit("docheck needs Python 3.9 or later, and this is " + sys.version.split()[0])
if sys.path[:1] == [""]:
    del sys.path[0]

import builtins
import os


def adopt_handles(first_descriptor: int, handles: "list[str]") -> None:
    if sys.platform == "win32":
        import msvcrt

        for wanted, handle in enumerate(handles, first_descriptor):
            given = msvcrt.open_osfhandle(int(handle), os.O_NOINHERIT)
            os.dup2(given, wanted, inheritable=False)
            os.close(given)


def read_bundle(descriptor: int, size: int) -> bytes:
    bundle = b""
    while len(bundle) < size:
        piece = os.read(descriptor, size - len(bundle))
        if not piece:
            sys.exit()
        bundle += piece
    return bundle


def text_in(bundle: bytes, name: str) -> str:
    """The source of one module. Most are never loaded, so the bundle is searched, not split."""
    wanted = name.encode()
    start = 0
    while True:
        end_of_name = bundle.index(b"\0", start)
        end = bundle.index(b"\0", end_of_name + 1)
        if bundle[start:end_of_name] == wanted:
            return bundle[end_of_name + 1 : end].decode()
        start = end + 1


def boot() -> None:
    adopt_handles(int(sys.argv[1]), sys.argv[5:])
    bundle = read_bundle(int(sys.argv[2]), int(sys.argv[3]))
    # Examples may replace any builtin, so the worker has a copy of its own.
    own_builtins = dict(vars(builtins))
    real_import = builtins.__import__
    new_module = type(sys)
    loaded: dict[str, object] = {}

    def load(name: str) -> object:
        """`name` is `folder.module`, since no module lies deeper than one folder."""
        if name not in loaded:
            module = new_module(name)
            vars(module).update(__builtins__=own_builtins, __bundle__=bundle)
            text = text_in(bundle, name)
            code = own_builtins["compile"](text, "<docheck " + name + ">", "exec")
            own_builtins["exec"](code, vars(module))
            loaded[name] = module
        return loaded[name]

    def own_import(
        name: str,
        importer: "dict[str, str] | None" = None,
        _locals: object = None,
        members: "tuple[str, ...]" = (),
        level: int = 0,
    ) -> object:
        if level == 0 or not importer:
            return real_import(name, None, None, members)
        if level == 1:
            own_folder = importer["__name__"].partition(".")[0]
            name = own_folder + "." + name if name else own_folder
        if "." in name:  # from ..folder.module import member
            return load(name)
        folder = new_module(name)
        for member in members:  # from ..folder import module
            folder.__dict__[member] = load(name + "." + member)
        return folder

    own_builtins["__import__"] = own_import
    vars(load(sys.argv[4]))["main"]()


# CPython keeps frames in chunks of 16 KiB, and maps and unmaps one whenever calls cross its edge.
# A frame of 256 KiB gets a chunk of twice that size, and all later frames fit into the rest.
boot.__code__ = boot.__code__.replace(co_stacksize=1 << 15)
boot()
