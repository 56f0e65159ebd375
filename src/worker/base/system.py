"""What depends on the system. Both modules give the same names, and the POSIX one explains them."""

import sys

if sys.platform == "win32":
    from .system_windows import *  # noqa: F403
else:
    from .system_posix import *  # noqa: F403
