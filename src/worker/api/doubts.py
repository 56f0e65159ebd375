"""Signs on the page that a use is not what it seems, or is wrong on purpose.

One false alarm costs more than one miss, so any such sign silences a finding.
"""

from __future__ import annotations

import ast
import builtins
import re

from . import sources

_ERRORS = "(Import|ModuleNotFound|Attribute|Type)Error"
_CATCHES = re.compile(rf"\b({_ERRORS}|(Base)?Exception)\b")
_EXPECTS_ERROR = re.compile(r"\b(raises|assertRaises\w*|assert_raises\w*|suppress)\(")
_ASKS_WHAT_EXISTS = re.compile(
    r"\b(hasattr|getattr|find_spec|TYPE_CHECKING|platform|os\.name|PY\d+)\b|(?i:version)"
)
_MOST_LINES_UNDER_LABEL = 200
_NAMES_ERROR = re.compile(rf"#.*\b{_ERRORS}\b")
# Such a comment is a label for all the code under it.
_LABELS_AS_WRONG = re.compile(
    r"""\#\W*(before\W*$ | before\s+v?\d | (old|bad|wrong|incorrect|invalid|legacy|error)\b
             | previously | instead\ of(?!.*,\ (do|use|write|you)\b) | don'?t\ do | do\ not\ do
             | deprecated\W*$)
      | \#.*❌""",
    re.VERBOSE | re.IGNORECASE,
)
# Such a comment is about one statement. An exception of another class is no sign of a wrong use.
_CALLS_IT_WRONG = re.compile(
    rf"""\#.*\b({_ERRORS} | deprecated | removed | no\ longer | fails | will\ fail
                | will\ raise(?!\ (an?\ )?\W*\w+(Error|Exception)\b)
                | (not|won't|doesn't)\ (work|exist) | type:\ ignore)\b""",
    re.VERBOSE | re.IGNORECASE,
)


class PageNames:
    """The names that a page binds anywhere, and the attributes that it may give to objects."""

    def __init__(self, statements: list[ast.stmt]) -> None:
        self.bound: set[str] = set(dir(builtins))
        # A name that it never binds may be one that the project's package exports.
        self.may_be_guessed = True
        self.assigned: set[str] = set()
        # As by `register("name")`, or by a decorator.
        self.registered: set[str] = set()
        # In its own classes, which may be what an annotation stands for.
        self.defined: set[str] = set()
        # Each part of each name in an import statement.
        self.imported: set[str] = set()
        for statement in statements:
            if getattr(statement, "decorator_list", None):
                self.registered.update(sources.names_bound_by(statement))
            for node in ast.walk(statement):
                self._note(node)

    def _note(self, node: ast.AST) -> None:
        self.bound.update(sources.names_bound_by(node))
        if isinstance(node, ast.alias):
            self.imported.update(node.name.split("."))
        elif isinstance(node, ast.ImportFrom):
            self.imported.update((node.module or "").split("."))
        elif isinstance(node, ast.arg):
            self.bound.add(node.arg)
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            self.assigned.add(node.attr)
        elif isinstance(node, ast.ClassDef):
            self.defined.update(names_bound_in(node.body))
        elif isinstance(node, ast.Call):
            constants = [each.value for each in node.args if isinstance(each, ast.Constant)]
            names = [text.rpartition(".")[2] for text in constants if isinstance(text, str)]
            callee = getattr(node.func, "attr", None) or getattr(node.func, "id", "")
            if callee in ("setattr", "patch", "object"):
                self.assigned.update(names)
            elif re.search("register|add|extend|install|define", callee):
                self.registered.update(names)


def names_bound_in(statements: list[ast.stmt]) -> set[str]:
    nodes = sources.nodes_in_scope(statements)
    return {name for node in nodes for name in sources.names_bound_by(node)}


def catches_wrong_use(handlers: list[ast.ExceptHandler]) -> bool:
    return any(each.type is None or _CATCHES.search(ast.unparse(each.type)) for each in handlers)


def expects_error(manager: ast.expr) -> bool:
    return _EXPECTS_ERROR.search(ast.unparse(manager)) is not None


def asks_what_exists(test: ast.expr) -> bool:
    return _ASKS_WHAT_EXISTS.search(ast.unparse(test)) is not None


def is_disowned(lines: list[str], first: int, last: int) -> bool:
    """Whether a comment on these lines, or about them, calls them wrong. They count from 0."""
    for line in lines[first : last + 1]:
        if _LABELS_AS_WRONG.search(line) or _CALLS_IT_WRONG.search(line):
            return True
    for line in lines[last + 1 :]:
        if not line.lstrip().startswith("#"):
            break
        if _NAMES_ERROR.search(line):
            return True
    # Only the nearest comment above counts, and only within its paragraph.
    has_met_comment = False
    is_right_above = True
    for line in reversed(lines[max(0, first - _MOST_LINES_UNDER_LABEL) : first]):
        is_comment = line.lstrip().startswith("#")
        if not line.strip() or (has_met_comment and not is_comment):
            break
        if not is_comment:
            is_right_above = is_right_above and _goes_on(line)
        elif _LABELS_AS_WRONG.search(line) or (is_right_above and _CALLS_IT_WRONG.search(line)):
            return True
        has_met_comment = has_met_comment or is_comment
    return False


def _goes_on(line: str) -> bool:
    """Whether the next line belongs to the same statement."""
    return line.rstrip().endswith(tuple("([{,:\\")) or line.lstrip().startswith("@")


def is_ellipsis(node: ast.AST) -> bool:
    return isinstance(node, ast.Constant) and node.value is ...


def is_abridged(definition: ast.ClassDef, lines: list[str]) -> bool:
    if any(isinstance(each, ast.Expr) and is_ellipsis(each.value) for each in definition.body):
        return True
    own_lines = lines[definition.lineno - 1 : (definition.end_lineno or 0) + 2]
    return any(re.search(r"#.*(\.\.\.|…)", line) for line in own_lines)
