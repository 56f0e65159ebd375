"""What an example sees of the process that runs it, on the oldest and the newest Python."""

import os

import pytest
from harness import WINDOWS, fence, on_posix
from pythons import MODES, NEWEST, OLDEST, STARTS

PYTHONS = {"oldest": OLDEST, "newest": NEWEST}


@pytest.fixture(params=[f"{age}-{mode}" for age in PYTHONS for mode in MODES])
def everywhere(request):
    age, mode = request.param.split("-")
    return ["--python", PYTHONS[age], *MODES[mode]]


@pytest.fixture(params=MODES)
def mode(request):
    return MODES[request.param]


# Each page passes as a whole. They run together, so that a reused process meets the leftovers of
# the others.
PASSING = {
    "main": """
        >>> import sys, types, __main__
        >>> __name__, type(__main__) is types.ModuleType, vars(sys.modules["__main__"]) is globals()
        ('__main__', True, True)
        >>> sorted(name for name in globals() if not name.startswith("_"))
        ['sys', 'types']
    """,
    "context_variables": """
        >>> import asyncio, contextvars
        >>> user = contextvars.ContextVar("user", default="nobody")
        >>> async def log_in(name):
        ...     await asyncio.sleep(0)
        ...     return user.set(name)
        >>> before = user.set("bob")
        >>> token = await log_in("ada")
        >>> user.get()
        'ada'
        >>> _ = await asyncio.create_task(log_in("a task has a copy"))
        >>> user.reset(token); user.get()
        'bob'
        >>> await asyncio.sleep(0); user.reset(before)
        >>> user.get()
        'nobody'
    """,
    "cancelled": """
        >>> import asyncio
        >>> try:
        ...     _ = asyncio.current_task().cancel()
        ...     await asyncio.sleep(120)
        ... except asyncio.CancelledError:
        ...     print("cancelled")
        cancelled
    """,
    "pickled": """
        >>> import dataclasses, pickle, typing
        >>> class Unit: pass
        >>> @dataclasses.dataclass
        ... class Point:
        ...     x: "int"
        ...     unit: "typing.Optional[Unit]" = None
        >>> pickle.loads(pickle.dumps(Point(1)))
        Point(x=1, unit=None)
        >>> typing.get_type_hints(Point)["unit"] == typing.Optional[Unit]
        True
    """,
    "function_source": """
        >>> import functools, inspect
        >>> @functools.lru_cache(None)
        ... def twice(x):
        ...     return 2 * x
        >>> print(inspect.getsource(twice), end="")
        @functools.lru_cache(None)
        def twice(x):
            return 2 * x
        >>> twice.__wrapped__.__code__.co_firstlineno, inspect.getfile(twice.__wrapped__)
        (3, '...function_source.md')
    """,
    "class_source": """
        >>> import inspect
        >>> class Shape:
        ...     sides = 3
        >>> print(inspect.getsource(Shape), end="")
        class Shape:
            sides = 3
    """,
    "underscore": """
        >>> _
        Traceback (most recent call last):
        NameError: name '_' is not defined
        >>> 6 * 7
        42
        >>> None
        >>> _ + 1
        43
    """,
    "future": """
        >>> def before(x: int): pass
        >>> from __future__ import annotations
        >>> def after(x: Unknown): pass
        >>> before.__annotations__, after.__annotations__
        ({'x': <class 'int'>}, {'x': 'Unknown'})
    """,
    "future_does_not_leak": """
        >>> def typed(x: int): pass
        >>> typed.__annotations__
        {'x': <class 'int'>}
    """,
    "awaited": """
        >>> import asyncio
        >>> async def loop(): return asyncio.get_running_loop()
        >>> first = await loop()
        >>> first is await loop()
        True
        >>> async def start(): return asyncio.ensure_future(asyncio.sleep(0.01, "late"))
        >>> task = await start()
        >>> await task
        'late'
        >>> asyncio.run(asyncio.sleep(0, "own loop"))
        'own loop'
        >>> async with asyncio.Lock(): print("held")
        held
        >>> await asyncio.sleep("soon")
        Traceback (most recent call last):
        TypeError: ...
    """,
    "futures": """
        >>> import concurrent.futures as futures
        >>> with futures.ThreadPoolExecutor(2) as pool: pool.submit(print, "from a thread").result()
        from a thread
    """,
    "forked_pool": """
        >>> import concurrent.futures as futures, multiprocessing
        >>> def square(x): return x * x
        >>> with futures.ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
        ...     list(pool.map(square, [2, 3]))
        [4, 9]
    """,
    "surroundings": """
        >>> import os, sys
        >>> sys.stdin.read(), os.read(0, 1)
        ('', b'')
        >>> input()
        Traceback (most recent call last):
        EOFError: EOF when reading a line
        >>> os.environ["PYTHONHASHSEED"], sys.flags.hash_randomization, os.environ["MPLBACKEND"]
        ('0', 0, 'Agg')
        >>> os.environ["OMP_WAIT_POLICY"], os.environ["OPENBLAS_THREAD_TIMEOUT"]
        ('PASSIVE', '20')
        >>> sys.stdout.encoding, sys.stdout.isatty(), os.path.samefile(sys.path[0], ".")
        ('utf-8', False, True)
        >>> _ = sys.stdout.buffer.write("ü\\n".encode())
        ü
        >>> import argparse; argparse.ArgumentParser().parse_args()
        Namespace()
    """,
    "signals": """
        >>> import signal
        >>> signal.pthread_sigmask(signal.SIG_BLOCK, [])
        set()
        >>> [signal.getsignal(s) == signal.SIG_DFL
        ...  for s in (signal.SIGCHLD, signal.SIGTERM, signal.SIGALRM)]
        [True, True, True]
    """,
    "exceptions": """
        >>> import json
        >>> json.loads("")
        Traceback (most recent call last):
        json.decoder.JSONDecodeError: Expecting value: line 1 column 1 (char 0)
        >>> class Local(Exception): pass
        >>> raise Local("two\\nlines")
        Traceback (most recent call last):
        Local: two
        lines
        >>> class Mute(Exception):
        ...     def __str__(self): raise RuntimeError
        >>> raise Mute
        Traceback (most recent call last):
        Mute: <...>
        >>> raise SystemExit(3)
        Traceback (most recent call last):
        SystemExit: 3
        >>> 1 +
        Traceback (most recent call last):
        SyntaxError: invalid syntax
    """,
}
if WINDOWS:
    # These two are about fork and signals.
    del PASSING["forked_pool"], PASSING["signals"]


def write_prompts(project, name, prompts):
    indent = " " * 8
    project.write(name, f"\n{indent}```pycon{prompts.rstrip()}\n{indent}```\n")


def test_a_page_behaves_like_an_interactive_session(project, everywhere):
    for name, prompts in PASSING.items():
        write_prompts(project, f"{name}.md", prompts)
    run = project.run("-j1", *everywhere)
    assert run.counts == {"passed": sum(prompts.count(">>> ") for prompts in PASSING.values())}, (
        run.output
    )


def test_source_is_found_for_plain_blocks_at_any_indent(project, everywhere):
    project.write(
        "a.md",
        """
        Prose that isn't Python: class Shape (really.

        - An item:

          ```python
          class Shape:
              def area(self):
                  return 0
          ```

        ```python
        import inspect
        assert inspect.getsource(Shape) == (
            "class Shape:\\n    def area(self):\\n        return 0\\n"
        )
        assert inspect.getsourcelines(Shape.area)[1] == 7
        ```
        """,
    )
    run = project.run(*everywhere)
    assert run.counts == {"passed": 2}, run.output


def test_tracebacks_hold_true_lines_and_only_the_users_frames(project, everywhere):
    project.write("library.py", "def divide(x):\n    return 1 / x\n")
    define = "import library\ndef call():\n    library.divide(0)"
    awaited = "import asyncio\nawait asyncio.sleep(0)\ncall()"
    project.write(
        "a.md", fence(define) + fence("x = 1\ncall()") + fence(awaited) + fence("x = 1\nx = = 2")
    )
    run = project.run(*everywhere)
    assert [example["at"] for example in run.examples if example["status"] == "failed"] == [
        9,
        15,
        20,
    ]
    frames = [
        line.strip().replace(f"{project.root}{os.sep}", "")
        for line in run.stdout.splitlines()
        if 'File "' in line
    ]
    inner = ['File "a.md", line 4, in call', 'File "library.py", line 2, in divide']
    assert [frame[frame.index("File") :] for frame in frames if ", in " in frame] == [
        *['File "a.md", line 9, in <module>', *inner],
        *['File "a.md", line 15, in <module>', *inner],
    ]


TREE = """
        >>> raise ExceptionGroup("both", [ValueError(1), TypeError(2)])
          + Exception Group Traceback (most recent call last):
          |   File "<stdin>", line 1, in <module>
          | ExceptionGroup: both (2 sub-exceptions)
          +-+---------------- 1 ----------------
            | ValueError: 1
            +---------------- 2 ----------------
            | TypeError: 2
            +------------------------------------
"""
NOTED = """
        >>> error = ValueError("bad"); error.add_note("a hint"); raise error
        Traceback (most recent call last):
        ValueError: bad
        a hint
"""


def test_notes_and_exception_groups_are_compared(project, mode):
    right = {"tree": TREE, "note": NOTED}
    wrong = {
        "title": TREE.replace(": both", ": other"),
        "member": TREE.replace("| TypeError: 2", "| KeyError: 2"),
        "no_raise": TREE.replace("raise ", "group = "),
        "other_note": NOTED.replace("  a hint", "  a tip"),
        "no_note": NOTED.replace("  a hint", ""),
    }
    for name, prompts in {**right, **wrong}.items():
        write_prompts(project, f"{name}.md", prompts)
    run = project.run("--python", NEWEST, *mode)
    assert run.having("passed") == ["note.md:2", "tree.md:2"]
    assert run.having("failed") == sorted(f"{name}.md:2" for name in wrong)


def test_each_group_has_its_own_main_module_futures_and_loop(project, everywhere):
    first = "from __future__ import annotations\nimport asyncio\nawait asyncio.sleep(0)\n"
    first += "asyncio.seen = asyncio.get_running_loop()\nmine = 1"
    second = (
        "import asyncio, __main__\nawait asyncio.sleep(0)\n"
        "assert asyncio.get_running_loop() is not asyncio.seen\n"
    )
    second += "assert vars(__main__) is globals() and 'mine' not in globals()\n"
    second += "def typed(x: int): pass\nassert typed.__annotations__ == {'x': int}"
    project.write("a.md", fence(first) + fence(second, "python isolated"))
    run = project.run(*everywhere)
    assert run.counts == {"passed": 2}, run.output


def test_exit_handlers_run_once_at_the_end_of_their_document(project, everywhere):
    for name in "ab":
        note = "import atexit\ndef note(text):\n    with open('log', 'a') as log: log.write(text)\n"
        project.write(
            f"{name}.md",
            fence(f"{note}atexit.register(note, '{name}')") + fence(f"note('{name.upper()}')"),
        )
    assert project.run("-j1", *everywhere).counts == {"passed": 4}
    assert project.read("log") in ("AaBb", "BbAa")


def test_a_file_left_open_is_flushed_as_python_would(project, mode):
    project.write("a.md", fence("out = open('left.txt', 'w')\nout.write('kept')"))
    assert project.run(*mode).counts == {"passed": 1}
    assert project.read("left.txt") == "kept"


@pytest.mark.parametrize("start", STARTS)
def test_no_state_passes_between_documents(project, start):
    project.write("library.py", "seen = []\n")
    code = "import library, os\nassert not library.seen and 'LEAK' not in os.environ\n"
    for name in "abcd":
        project.write(
            f"{name}.md", fence(code + "library.seen.append(1)\nos.environ['LEAK'] = '1'")
        )
    assert project.run("-j1", "--start", start).counts == {"passed": 4}


def test_a_reused_process_gives_a_fresh_namespace_and_folder(project):
    code = (
        "import os\nassert 'mine' not in globals()\nmine = 1\n"
        "print(os.getpid(), file=open('pids', 'a'), flush=True)\n"
    )
    for name in "abc":
        project.write(f"docs/{name}.md", fence(code + "os.chdir('docs')"))
    assert project.run("-j1", "--isolation", "worker").counts == {"passed": 3}
    assert len(project.read("pids").split()) == 3
    assert len(set(project.read("pids").split())) == 1


@pytest.mark.parametrize(("workdir", "folder"), [("root", "."), ("document", "docs")])
def test_the_working_directory_does_not_depend_on_where_docheck_starts(
    project, mode, workdir, folder
):
    project.write("docheck.toml", "")
    project.write("library.py", "")
    project.write("docs/a.md", fence("import library\nopen('made', 'w').close()"))
    (project.root / "elsewhere").mkdir()
    assert project.run("--workdir", workdir, *mode, cwd="elsewhere").counts == {"passed": 1}
    assert list(project.root.rglob("made")) == [project.root / folder / "made"]


def test_temporary_working_directories_are_fresh_and_removed(project, mode):
    project.write("library.py", "")
    code = "import library, os\nassert os.listdir() == []\nos.mkdir('made')\n"
    code += (
        f"with open({str(project.root / 'folders')!r}, 'a') as log: print(os.getcwd(), file=log)\n"
    )
    for name, ending in {"a": "", "b": "", "c": "os._exit(0)"}.items():
        project.write(f"{name}.md", fence(code + ending))
    assert project.run("-j1", "--workdir", "temp", *mode).counts == {"passed": 2, "error": 1}
    folders = set(project.read("folders").splitlines())
    # The page that dies under a warm parent or in a used process runs again, in a new folder.
    assert len(folders) == (3 if mode == MODES["spawn"] else 4)
    assert not any(map(os.path.exists, folders))


def test_the_callers_hash_seed_and_backend_are_kept(project):
    code = (
        "import os, sys\nassert sys.flags.hash_randomization and os.environ['MPLBACKEND'] == 'svg'"
    )
    project.write("a.md", fence(code))
    assert project.run(env={"PYTHONHASHSEED": "7", "MPLBACKEND": "svg"}).counts == {"passed": 1}


@pytest.mark.parametrize(
    "script", [None, "exit 0", "echo Python 2 && exit 1", *on_posix(["kill -SEGV $$"])]
)
def test_a_program_that_is_no_python_is_docheck_s_failure(project, mode, script):
    name = project.program("fake", script).name if script else "fake"
    project.write("a.md", fence("pass"))
    run = project.run("--python", f"./{name}", *mode)
    assert run.exit == 2, run.output
    assert "fake" in run.stderr


def test_interpreter_arguments_and_paths_reach_the_examples(project, everywhere):
    project.write("src/library.py", "")
    project.write("a.md", fence("import library") + fence("import warnings\nwarnings.warn('old')"))
    run = project.run(
        "--python-arg=-Werror", "--python-arg=-Xdev", "--python-path", "src", *everywhere
    )
    assert (run.having("passed"), run.having("failed")) == (["a.md:2"], ["a.md:6"])
    assert "UserWarning: old" in run.stdout


@pytest.mark.parametrize("how", [{"env": {"PYTHONOPTIMIZE": "1"}}, {"env": {"PYTHONINSPECT": "1"}}])
def test_the_environment_does_not_silence_assertions(project, how):
    project.write("a.md", fence("assert 1 == 2"))
    assert project.run(**how).counts == {"failed": 1}


def test_preloaded_modules_are_imported_but_not_named(project, mode):
    project.write("library.py", "")
    for name in "abc":
        project.write(
            f"{name}.md",
            fence("import sys\nassert 'library' in sys.modules and 'library' not in dir()"),
        )
    assert project.run("-j1", "--preload", "library", *mode).counts == {"passed": 3}


@pytest.mark.parametrize("library", [None, "raise ValueError", "import os; os._exit(0)"])
def test_a_preload_that_goes_wrong_stops_the_run(project, mode, library):
    if library:
        project.write("library.py", library)
    project.write("a.md", fence("pass"))
    run = project.run("--preload", "library", *mode)
    assert run.exit == 2
    assert "preload" in run.stderr


@pytest.mark.parametrize("name", ["FORCE_COLOR", "CLICOLOR_FORCE", "PYTHON_COLORS", "PY_COLORS"])
def test_forced_colour_does_not_reach_the_examples(project, name):
    project.write("a.md", fence(f"import os\nassert {name!r} not in os.environ"))
    assert project.run(env={name: "1"}).counts == {"passed": 1}


@pytest.mark.parametrize("own", [True, False])
def test_each_docstring_starts_with_the_modules_own_underscore_or_none(project, mode, own):
    start = ">>> _(\"a\")\n    'A'" if own else '>>> hasattr(builtins, "_")\n    False'
    docstring = f'    """\n    {start}\n    >>> 7\n    7\n    >>> _\n    7\n    """\n'
    install = "builtins._ = lambda text: text.upper()\n" if own else ""
    functions = "".join(f"def {name}():\n{docstring}" for name in "abc")
    project.write("words.py", f"import builtins\n{install}{functions}")
    assert project.run("words.py", *mode).counts == {"passed": 9}


def test_a_framework_finds_the_page_through_the_spec_of_main(project):
    code = "import importlib.util\nassert importlib.util.find_spec(__name__).origin == __file__"
    project.write("a.md", f"```python\n{code}\n```\n")
    assert project.run().counts == {"passed": 1}
