"""The commands and events of the channel, as `protocol.rs` has them on the Rust side.

Only type checkers read this file: it is not in the bundle, so import it under `TYPE_CHECKING`.
A Rust enum is a dictionary with exactly one of its keys.
"""

from __future__ import annotations

from typing import Literal, TypedDict, Union

from typing_extensions import NotRequired

# Environment variables. None removes one.
Variables = dict[str, Union[str, None]]

# From docheck to the worker.


class Preparation(TypedDict):
    """A supervisor's first message, and its only one."""

    spawn: list[str]  # The interpreter's arguments if sessions are spawned; empty to fork them.
    track: bool
    folder: str
    folder_varies: bool
    path: list[str]
    environment: Variables
    imports: list[str]  # Statements.
    docstrings: bool
    origin: str | None  # The tool in whose collecting session it was forked.


class Command(TypedDict, total=False):
    """A session gets these in lists."""

    open: Opening
    ask: Question
    run: Run
    branch: None  # Fork a supervisor, whose descriptors follow.
    finish: Finish


class Opening(TypedDict):
    file: str
    folder: str
    folder_is_temporary: bool
    path: list[str]
    environment: Variables
    preload: list[str]
    checker: str | None
    pdb: bool
    timeout: float | None  # In seconds.
    namespace: Literal["module", "main", "anonymous"]
    top_level_await: bool
    no_network: bool
    allowed_hosts: list[str]
    reused: bool
    track: bool
    collect: CollectQuestion | None  # How to start pytest, if this process may have to.


class Run(TypedDict):
    steps: list[Step]  # Those of one group.
    is_last: bool


SessionEnd = Literal["first", "again"]
ItemFailure = Literal["output", "exception"]


class Finish(TypedDict):
    stay: bool  # The process may go on to another document.
    ends_session: SessionEnd | None  # It calls `pytest_sessionfinish`.


class ImportQuestion(TypedDict):
    name: str
    file: str | None
    is_known: bool  # Another process has described it.


class SkipifQuestion(TypedDict):
    expressions: list[str]
    setup: list[str]
    cleanup: list[str]


class ConfQuestion(TypedDict):
    file: str


class LocateQuestion(TypedDict):
    name: str


class FlagsQuestion(TypedDict):
    checker: str


class CollectQuestion(TypedDict):
    tool: Literal["docheck", "pytest", "sybil", "scipy", "doctestplus"]
    arguments: list[str]
    folder: str
    paths: list[str]
    documents: list[str]
    other_files: list[str]
    fatal_files: list[str]
    runs_unreached: bool
    temporary_folder: str | None
    own_flags: list[str]


class ItemsQuestion(TypedDict):
    is_known: bool


class PackageQuestion(TypedDict):
    name: str
    folders: list[str]


class ReferencesQuestion(TypedDict):
    packages: list[str]
    module: str | None
    file: str
    references: list[Reference]


class Reference(TypedDict):
    kind: Literal["link", "own_link", "absolute", "autodoc", "signature", "parameter"]
    text: str
    module: str | None
    owner: list[str]  # The class or function around it, from the module down.
    is_member: bool  # For a signature: that of a method or an attribute.
    is_in_docstring: bool


class ApiQuestion(TypedDict):
    packages: list[str]
    own_packages: list[str]
    module: str | None
    file: str
    setup: list[str]
    groups: list[list[ApiExample]]


class ApiExample(TypedDict):
    source: str
    block: int
    is_checked: bool  # Otherwise it only binds names.
    warnings: list[tuple[int, str]]  # Of deprecation, from its run: the line from 0, and the text.


class RunExample(TypedDict):
    source: str
    lacks_name: bool


class PresumedQuestion(TypedDict):
    packages: list[str]
    groups: list[list[RunExample]]


Question = TypedDict(
    "Question",
    {
        "import": ImportQuestion,
        "skipif": SkipifQuestion,
        "conf": ConfQuestion,
        "package": PackageQuestion,
        "avoid": list[str],
        "api": ApiQuestion,
        "references": ReferencesQuestion,
        "locate": LocateQuestion,
        "presumed": PresumedQuestion,
        "flags": FlagsQuestion,
        "collect": CollectQuestion,
        "items": ItemsQuestion,
        "end_fixtures": None,
    },
    total=False,
)


class Step(TypedDict):
    """An example, as far as the worker must know it."""

    source: str
    line: int
    lines: NotRequired[list[int]]  # The number of each line, if they are not consecutive.
    file: NotRequired[str]  # If it is not the document's.
    mode: NotRequired[Literal["exec", "value", "shell", "script"]]  # Otherwise it is a prompt.
    expects: NotRequired[str]  # Text that names the exception which the docs expect.
    timeout: NotRequired[float]  # If it is not the document's.
    compile_only: NotRequired[bool]
    cleanup: NotRequired[bool]
    wait: NotRequired[bool]  # docheck answers its result with a `Stop` or with null.
    extras: NotRequired[StepExtras]
    globals_of: NotRequired[str]  # In a group's first step: a module other than the document's.
    hosted: NotRequired[Hosted]
    fixtures: NotRequired[list[str]]
    check: NotRequired[Check]
    cell: NotRequired[Cell]  # It is run as IPython would run it.


class Hosted(TypedDict, total=False):
    """What a step is to pytest."""

    enter: Enter
    example: int
    item: int


class Enter(TypedDict):
    item: int
    may_fail: bool  # docheck says after the examples how one has failed, or null.


class Check(TypedDict):
    want: str
    flags_on: list[str]
    flags_off: list[str]


class Cell(TypedDict):
    style: Literal["notebook", "console", "directive"]
    needs_ipython: bool
    may_raise: bool
    has_stored_output: bool  # What it shows is compared with what its notebook stores.
    number: int | None


class StepExtras(TypedDict):
    conditions: list[Condition]
    stdin: str | None
    block: int
    merge_descriptors: bool
    warnings: Literal["show", "ignore"] | None
    in_loop: bool
    plot: PlotStep | None
    file_step: FileStep | None
    before: str | None  # Python that the page does not show.
    after: str | None
    shown: str | None  # An expression whose value is shown afterwards.
    stated: list[StatedLines]  # The statements whose output is told apart from the rest.


class FileStep(TypedDict):
    name: str | None  # The file to write first, from the page's folder.
    text: str
    arguments: list[str] | None  # For a command: those to start Python with.


class StatedLines(TypedDict):
    start: int
    end: int
    is_expression: bool


class PlotStep(TypedDict):
    pre_code: str | None
    file: str
    folder: str
    enters_folder: bool
    shares_figures: bool
    closes_figures: bool
    draws: bool


class Condition(TypedDict):
    id: int
    expression: str
    reason: str
    is_inert: bool  # It does not see the group's names.


class Stop(TypedDict):
    """Why the rest of a group is skipped, and whether its cleanup runs all the same."""

    reason: str
    run_cleanup: bool


# From the worker to docheck.


class Event(TypedDict, total=False):
    ready: None
    unfit: str  # Why no session may be forked from this supervisor.
    started: int  # The session's process id.
    opened: None
    collecting: str | None
    importing: str | None
    branched: int
    debugger: DebuggerEvent
    answer: Answer
    refused: Raised
    boundary: None  # A statement whose output is stated starts or ends here.
    clear: bool  # A cell called `clear_output`, with this as its `wait`.
    step: StepResult
    finished: Finished
    exited: int  # The session's exit status, or minus the signal.


class DebuggerEvent(TypedDict, total=False):
    says: str
    asks: None
    ends: None


class StepResult(TypedDict, total=False):
    accepted: bool
    rejects_own_output: bool
    in_fixture: bool
    excused: str
    started: float
    seconds: float
    skipped: str
    # docheck words the skip for all but the network.
    lacks: Literal["ipython", "shell", "frontend", "network"]
    raised: Raised
    exit_status: int


class Raised(TypedDict):
    message: str
    classes: list[str]
    line: int | None  # In the example's source, counted from 0.
    skip: str | None  # It was `pytest.skip()` or its like, for this reason.
    in_condition: bool
    tree: NotRequired[str]  # For an exception group: its message and those of all that it holds.
    traceback: NotRequired[str]


class Finished(TypedDict):
    inputs: Inputs | None
    stays: bool
    slow_imports: NotRequired[list[tuple[str, float]]]
    session_faults: NotRequired[list[SessionFault]]
    pytest_warnings: NotRequired[int]


class SessionFault(TypedDict):
    place: tuple[str, int] | None
    message: str


class Inputs(TypedDict):
    """What a document's run depended on. `src/inputs.rs` explains each key."""

    present: list[str]
    absent: list[str]
    listed: list[str]
    searched: list[str]
    names: list[str]
    variables: list[str]
    written: list[str]
    doubt: Doubt | None


class Doubt(TypedDict):
    kind: Literal[
        "process",
        "socket",
        "database",
        "folder_descriptor",
        "link_to_folder",
        "large_folder",
        "odd_name",
    ]
    path: NotRequired[str]


class Docstring(TypedDict):
    name: str
    text: str
    skip: str | None
    file: NotRequired[str | None]  # Where it is spelt out, if not in the module's own file.
    # `src/extract/docstring.rs` explains these.
    is_unreached: NotRequired[bool]
    is_borrowed: NotRequired[bool]
    public: NotRequired[OtherModule | None]
    compiled: NotRequired[OtherModule | None]


class OtherModule(TypedDict):
    name: str
    file: str


class SkipifResult(TypedDict, total=False):
    Ok: bool
    Err: str


class ConfValues(TypedDict):
    global_setup: str
    global_cleanup: str
    path: list[str]
    default_flags: list[str] | None
    test_doctest_blocks: str
    fail_fast: bool
    exclude_patterns: list[str]
    include_patterns: list[str] | None
    source_suffixes: list[tuple[str, Literal["rst", "markdown", "notebook"]]]
    fence_as_directive: list[str]
    highlight_language: str | None
    ipython_execlines: list[str]
    plot_pre_code: str | None
    plot_basedir: str | None
    plot_working_directory: str | None
    environment: Variables
    options: dict[str, object]


class ApiAnswer(TypedDict):
    groups: list[list[list[WrongUse]]]  # For each group, for each of its examples.
    import_error: str | None


class WrongUse(TypedDict):
    line: int  # In the example's source, counted from 0.
    offset: int  # In bytes.
    word: str
    code: str
    name: str
    message: str
    nearest: str | None
    moved: Move | None


class Move(TypedDict):
    line: int
    offset: int
    old: str
    new: str


class StaleReference(TypedDict):
    index: int  # Among the question's references.
    offset: int  # In bytes of its text.
    word: str
    code: str
    name: str
    message: str
    nearest: str | None
    home: str | None


class PresumedImport(TypedDict):
    name: str
    module: str
    member: str | None
    alias: str | None


class Located(TypedDict):
    name: str
    file: str | None


class Collection(TypedDict, total=False):
    absent: None
    collected: Collected


class CollectedFile(TypedDict):
    code_length: int


class Collected(TypedDict):
    files: dict[str, CollectedFile]
    pages: list[str]
    order: list[str]
    flags: list[str] | None
    registered_flags: list[str]
    plugins: list[str]
    unfit: str | None
    settings_file: str | None
    most_warnings: int | None
    warnings: int


class FileItems(TypedDict):
    items: list[Item]
    docstrings: list[Docstring] | None


class Item(TypedDict):
    number: int
    kind: Literal["doctest", "page", "sybil"]
    docstring: str | None
    is_selected: bool
    may_fail: bool
    examples: list[ToolExample]


class ToolExample(TypedDict):
    kind: Literal["prompt", "code", "setup"]
    source: str
    want: str
    line: int | None
    is_skipped: bool


# In the order of `Question`'s keys.
Answer = Union[
    list[Docstring],
    dict[str, SkipifResult],
    ConfValues,
    None,
    ApiAnswer,
    list[StaleReference],
    list[Located],
    list[PresumedImport],
    list[str],
    Collection,
    FileItems,
]
