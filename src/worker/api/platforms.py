"""Names that the standard library has only on some platforms, or in some states."""

# Written in C, or filled from C, so no file tells what they hold on other platforms.
_MODULES = {
    *("ctypes", "curses", "errno", "fcntl", "locale", "mmap", "os", "resource", "select"),
    *("signal", "socket", "ssl", "stat", "sys", "termios", "time"),
}
_NAMES = {
    *("add_dll_directory", "chflags", "get_handle_inheritable", "lchflags", "lchmod", "plock"),
    *("listdrives", "listmounts", "listvolumes", "set_handle_inheritable", "startfile"),
    *("fromshare", "ioctl", "share"),
    *("devpoll", "epoll", "kevent", "kqueue", "getandroidapilevel", "getwindowsversion"),
    *("dllhandle", "winver", "frozen", "ps1", "ps2", "tracebacklimit", "gettotalrefcount"),
    *("last_exc", "last_traceback", "last_type", "last_value", "real_prefix", "pypy_version_info"),
}


def may_have(module: str, name: str) -> bool:
    """Of the module, or of a class in it."""
    if module not in _MODULES:
        return False
    return name in _NAMES or name.startswith("_") or name.partition("_")[0].isupper()
