"""Follows a page's expressions into the library, and notes each use that it does not allow."""

from __future__ import annotations

import ast
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import CoroutineType
from typing import Generic

from . import calls, classes, contents, deprecation, doubts, importing, operations, results, wording
from .library import Library
from .scopes import Scope
from .values import Class, Coroutine, Fault, Function, Instance, Module, Property, Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..base.messages import Move, WrongUse

# What a method's scope holds the value of `super()` under.
SUPER = "super()"
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def parameters_of(arguments: ast.arguments) -> list[ast.arg]:
    starred = [each for each in (arguments.vararg, arguments.kwarg) if each]
    return [*arguments.posonlyargs, *arguments.args, *arguments.kwonlyargs, *starred]


class Uses:
    """Those of one example."""

    def __init__(self, library: Library, page_names: doubts.PageNames, lines: list[str]) -> None:
        self.library = library
        self.page_names = page_names
        self.lines = lines
        self.findings: list[WrongUse] = []
        self.is_guarded = False
        # For each line, from 0, the last class or function of the checked packages that it uses.
        self.own_uses: dict[int, tuple[str, ast.stmt | ast.expr]] = {}

    @contextmanager
    def guarded(self, is_guarded: bool) -> Iterator[None]:
        """Inside, nothing is reported if the page is prepared for a use to fail."""
        before = self.is_guarded
        self.is_guarded = before or is_guarded
        try:
            yield
        finally:
            self.is_guarded = before

    def report(self, fault: Fault, word: str, start: ast.stmt | ast.expr | ast.keyword) -> None:
        """The finding goes where `word` first stands in the node; for an attribute, last."""
        first, last = start.lineno - 1, (start.end_lineno or start.lineno) - 1
        if self.is_guarded or doubts.is_disowned(self.lines, first, last):
            return
        places = []
        for index in range(first, min(last + 1, len(self.lines))):
            line = self.lines[index].encode()
            begin = start.col_offset if index == first else 0
            end = (start.end_col_offset or len(line)) if index == last else len(line)
            for match in re.finditer(rb"(?<!\w)%s(?!\w)" % re.escape(word.encode()), line):
                if begin <= match.start() < end:
                    places.append((index, match.start()))
        places = places or [(first, start.col_offset)]
        index, offset = places[-1] if isinstance(start, ast.Attribute) else places[0]
        self.findings.append(
            {
                "line": index,
                "offset": offset,
                "word": word,
                "code": fault.code,
                "name": fault.name,
                "nearest": fault.nearest,
                "moved": self._move(fault, start),
                "message": wording.with_python_version(fault),
            }
        )

    def report_at_name(self, fault: Fault, node: ast.expr) -> None:
        """At the last name in the expression that is no argument."""
        while isinstance(node, ast.Call):
            node = node.func
        self.report(fault, getattr(node, "attr", None) or getattr(node, "id", ""), node)

    def _move(self, fault: Fault, node: ast.AST) -> Move | None:
        """How to make the node reach a name in its new home, if that takes no further import."""
        if isinstance(node, ast.ImportFrom) and len(node.names) == 1 and node.module:
            old, offset = node.module, node.col_offset + len("from ")
        elif isinstance(node, ast.Attribute) and ast.unparse(node) == fault.name:
            if fault.home not in importing.at_start:
                return None
            old, offset = ast.unparse(node.value), node.col_offset
        else:
            return None
        line = node.lineno - 1
        if not fault.home or not self.lines[line].encode().startswith(old.encode(), offset):
            return None
        return {"line": line, "offset": offset, "old": old, "new": fault.home}

    def check_operation(self, value: Value, method: str, node: ast.expr) -> None:
        fault = operations.fault_of(value, method, self.library)
        names = self.page_names
        if fault and method not in names.defined and method not in names.assigned:
            self.report_at_name(fault, node)

    def _note_use(self, value: Value, word: str, node: ast.stmt | ast.expr) -> None:
        if isinstance(value, (Class, Function)) and self.library.holds(value.name):
            for line in range(node.lineno - 1, node.end_lineno or node.lineno):
                self.own_uses[line] = (value.name, node)
        fault = deprecation.of_name(value, self.library)
        if fault:
            self.report(fault, word, node)

    def report_warning(self, line: int, text: str) -> None:
        """For a deprecation warning that Python gave at this line when the example ran."""
        is_known = any(it["line"] == line and it["code"] == "deprecated" for it in self.findings)
        if line in self.own_uses and not is_known:
            name, node = self.own_uses[line]
            self.report(wording.warns(name, text), name.rpartition(".")[2], node)

    def value(self, node: ast.AST, scope: Scope) -> Value:
        """Checks the expression, and gives what is known of its value."""
        if isinstance(node, ast.Name):
            return scope.get(node.id)
        if isinstance(node, ast.Attribute):
            return self.member(self.value(node.value, scope), node.attr, node)
        if isinstance(node, ast.Subscript):
            whole = self.value(node.value, scope)
            self.value(node.slice, scope)
            is_generic = isinstance(whole, Class) and Generic in whole.cls.__mro__
            return whole if is_generic else None
        if isinstance(node, ast.Call):
            return self._call(node, scope)
        if isinstance(node, ast.Await):
            awaited = self.value(node.value, scope)
            self.check_operation(awaited, "__await__", node.value)
            return awaited.result if isinstance(awaited, Coroutine) else None
        if isinstance(node, ast.NamedExpr):
            scope.names[node.target.id] = self.value(node.value, scope)
            return scope.get(node.target.id)

        is_guarded = False
        if isinstance(node, ast.Lambda):
            scope = scope.branch()
            scope.forget(each.arg for each in parameters_of(node.args))
        elif isinstance(node, _COMPREHENSIONS):
            scope = scope.branch()
            targets = [part for each in node.generators for part in ast.walk(each.target)]
            scope.forget(each.id for each in targets if isinstance(each, ast.Name))
            tests = [test for each in node.generators for test in each.ifs]
            is_guarded = any(map(doubts.asks_what_exists, tests))
        elif isinstance(node, ast.IfExp):
            is_guarded = doubts.asks_what_exists(node.test)
        elif isinstance(node, ast.BoolOp):
            is_guarded = any(map(doubts.asks_what_exists, node.values[:-1]))
        with self.guarded(is_guarded):
            for child in ast.iter_child_nodes(node):
                self.value(child, scope)
        return None

    def member(
        self, owner: Value, name: str, node: ast.stmt | ast.expr, is_called: bool = False
    ) -> Value:
        if name in self.page_names.assigned:
            return None
        found: Value | Property | Fault = None
        if isinstance(owner, Module):
            found = self.library.member(owner, name)
            if isinstance(node, ast.Attribute) and self._lacks_import(owner, name, found):
                self.report(wording.not_imported(f"{owner.module.__name__}.{name}"), name, node)
        elif isinstance(owner, Coroutine):
            if isinstance(node, ast.Attribute) and not hasattr(CoroutineType, name):
                self.report_at_name(wording.not_awaited(owner.name), node.value)
        elif isinstance(owner, (Class, Instance)):
            if self._may_mean_package(owner, name, node):
                return None
            found = classes.member(owner, name, is_called)
            may_be_the_pages = isinstance(owner, Instance) and not owner.is_exact
            if may_be_the_pages and name in self.page_names.defined:
                return None
            if found is None and isinstance(owner, Instance) and not owner.additions:
                return results.of_attribute(owner, name, self.library)
        if isinstance(found, Property):
            self._note_use(found.getter, name, node)
            return results.of_call(found.getter, self.library)
        if not isinstance(found, Fault):
            self._note_use(found, name, node)
            return found
        if name not in self.page_names.registered or isinstance(node, ast.ImportFrom):
            self.report(found, name, node)
        return None

    def _may_mean_package(self, owner: Value, name: str, node: ast.stmt | ast.expr) -> bool:
        """After `shop = Basket()` in an earlier block, `shop.Basket` is still the package's."""
        if not isinstance(owner, Instance) or not owner.is_from_earlier_block:
            return False
        if not isinstance(node, ast.Attribute) or not isinstance(node.value, ast.Name):
            return False
        variable = node.value.id
        return self.library.holds(variable) and hasattr(sys.modules.get(variable), name)

    def _lacks_import(self, owner: Module, name: str, found: object) -> bool:
        """Whether it is a submodule that is there only because this check has imported it."""
        full_name = f"{owner.module.__name__}.{name}"
        top = full_name.partition(".")[0]
        if not isinstance(found, Module) or found.module.__name__ != full_name:
            return False
        if full_name in importing.at_start or "__getattr__" in vars(owner.module):
            return False
        # A page that shows no import may take any for granted.
        if top not in self.page_names.imported or name in self.page_names.imported:
            return False
        return self.library.holds(full_name) and not contents.may_import(top, name)

    def _call(self, call: ast.Call, scope: Scope) -> Value:
        if isinstance(call.func, ast.Attribute):
            owner = self.value(call.func.value, scope)
            callee = self.member(owner, call.func.attr, call.func, is_called=True)
        elif isinstance(call.func, ast.Name) and call.func.id == "super" and not call.args:
            return scope.get(SUPER)
        else:
            callee = self.value(call.func, scope)
        for argument in [*call.args, *call.keywords]:
            self.value(argument, scope)
        if isinstance(call.func, ast.Name) and call.func.id == "isinstance" and call.args:
            # The page itself is not sure of the class.
            scope.forget([ast.unparse(call.args[0])])

        self.check_operation(callee, "__call__", call.func)
        if isinstance(callee, Class):
            self._report_keywords(calls.forbidden_fields(callee, self._arguments(call)), call)
        if isinstance(callee, (Class, Function)) and self.library.holds(callee.name):
            self.own_uses[call.lineno - 1] = (callee.name, call.func)
        function = calls.constructor(callee) if isinstance(callee, Class) else callee
        if isinstance(function, Function):
            self._check_arguments(function, call)
            warning = deprecation.of_call(function, self.library)
            if warning:
                self.report_at_name(warning, call)
        elif callee is None and self.page_names.may_be_guessed:
            self._check_unimported(call)
        return results.of_call(callee, self.library)

    def _check_unimported(self, call: ast.Call) -> None:
        """A call of a name that the page never binds, and that one package exports.

        That is a guess, so only its keywords are checked.
        """
        attributes, node = [], call.func
        while isinstance(node, ast.Attribute):
            attributes.append(node.attr)
            node = node.value
        if not call.keywords or not isinstance(node, ast.Name) or node.id in self.page_names.bound:
            return
        callee: Value | Fault = self.library.exported(node.id)
        for name in reversed(attributes):
            callee = self.library.member(callee, name) if isinstance(callee, Module) else None
        function = calls.constructor(callee) if isinstance(callee, Class) else callee
        if isinstance(function, Function):
            self._check_keywords(function, call)

    def _check_keywords(self, function: Function, call: ast.Call) -> bool:
        """Returns whether all are known."""
        unknown = calls.unknown_keywords(function, self._arguments(call))
        self._report_keywords(unknown, call)
        return not unknown

    def _report_keywords(self, unknown: dict[str, Fault], call: ast.Call) -> None:
        for keyword in call.keywords:
            if keyword.arg in unknown:
                self.report(unknown[keyword.arg], keyword.arg, keyword)

    def _check_arguments(self, function: Function, call: ast.Call) -> None:
        # A misspelt keyword would also be reported as lacking.
        if not self._check_keywords(function, call):
            return
        fault = calls.wrong_count(function, self._arguments(call))
        last = (call.end_lineno or call.lineno) - 1
        if fault and not doubts.is_disowned(self.lines, call.lineno - 1, last):
            self.report_at_name(fault, call)

    def _arguments(self, call: ast.Call) -> calls.Arguments:
        plain = [
            each
            for each in call.args
            if not isinstance(each, ast.Starred) and not doubts.is_ellipsis(each)
        ]
        keywords = [each.arg for each in call.keywords if each.arg]
        # A comment among the arguments may stand for more of them.
        inner_lines = self.lines[call.lineno - 1 : (call.end_lineno or call.lineno) - 1]
        is_complete = (
            len(plain) == len(call.args)
            and len(keywords) == len(call.keywords)
            and not any("#" in line for line in inner_lines)
        )
        return calls.Arguments(len(plain), keywords, is_complete)
