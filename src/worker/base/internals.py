"""Every private interface of CPython that the worker uses.

Their public counterparts take longer to import than most documents take to run. If any of them is
missing or has changed, `fallbacks` stands in for them all.
"""

from __future__ import annotations

import sys

TYPE_CHECKING = False


class _ScannerOptions:
    strict = True
    object_hook = object_pairs_hook = array_hook = None
    parse_float = parse_constant = float
    parse_int = int


if TYPE_CHECKING:
    from .fallbacks import *  # noqa: F403
else:
    try:
        import _signal as signal
        from _frozen_importlib import ModuleSpec  # noqa: F401
        from _frozen_importlib_external import PathFinder, SourceFileLoader  # noqa: F401
        from _json import encode_basestring_ascii as quote_json
        from _json import make_scanner
        from _thread import _count as count_other_threads  # noqa: F401
        from atexit import _clear as forget_exit_handlers
        from atexit import _run_exitfuncs
        from sys import _getframe as get_frame  # noqa: F401

        _scan = make_scanner(_ScannerOptions())

        def parse_json(text):
            return _scan(text, 0)[0]

        def run_exit_handlers():
            _run_exitfuncs()
            forget_exit_handlers()

        def shut_down_threads(threading):
            threading._shutdown()

        if sys.platform == "win32":
            from _winapi import PeekNamedPipe

            def count_bytes_in_pipe(handle):
                return PeekNamedPipe(handle, 0)[0]

        # A name that still exists may take other arguments.
        parse_json("[{%s:1}]" % quote_json("key"))
        signal.getsignal(signal.SIGINT)
    except Exception:
        from . import fallbacks

        globals().update({name: vars(fallbacks)[name] for name in fallbacks.__all__})
