"""Reads an example's statements in order, and keeps track of what they bind."""

from __future__ import annotations

import ast

from . import classes, doubts, results, wording
from .parsing import Parsed
from .scopes import PageScope, Scope
from .sources import FunctionNode, names_bound_by
from .uses import SUPER, Uses, parameters_of
from .values import Additions, Class, Coroutine, Fault, Instance, Module, Value


class Reader:
    """Of one example."""

    def __init__(self, uses: Uses, page: PageScope) -> None:
        self.uses = uses
        self.library = uses.library
        self.page = page
        # A function is read last, since it sees the names that are bound after it. Each has its
        # own scope, and whether it stands in guarded code.
        self.functions: list[tuple[FunctionNode, Scope, bool]] = []
        self.is_in_function = False

    def read(self, parsed: Parsed) -> None:
        for part in parsed.parts:
            if isinstance(part, set):
                self.page.forget(part)
            else:
                self._statement(part, self.page)
        self.is_in_function = True
        for function, scope, is_guarded in self.functions:
            with self.uses.guarded(is_guarded):
                self._block(function.body, scope)

    def _block(self, statements: list[ast.stmt], scope: Scope) -> Scope:
        for statement in statements:
            self._statement(statement, scope)
        return scope

    def _statement(self, node: ast.stmt, scope: Scope) -> None:
        if isinstance(node, ast.Import):
            self._import(node, scope)
        elif isinstance(node, ast.ImportFrom):
            self._import_from(node, scope)
        elif isinstance(node, ast.Assign):
            value = self.uses.value(node.value, scope)
            for target in node.targets:
                self._bind(target, value, scope)
        elif isinstance(node, ast.AnnAssign):
            declared = self._declared(node.annotation, scope)
            value = self.uses.value(node.value, scope) if node.value else None
            self._bind(node.target, value or declared, scope)
        elif isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef)):
            self._function(node, scope, Scope(scope.get))
        elif isinstance(node, ast.ClassDef):
            self._class(node, scope)
        elif isinstance(node, ast.If):
            self._if(node, scope)
        elif isinstance(node, ast.Try):
            self._try(node, scope)
        elif isinstance(node, (ast.With, ast.AsyncWith)):
            self._with(node, scope)
        elif isinstance(node, ast.Expr):
            self._expression(node.value, scope)
        elif isinstance(node, (ast.Global, ast.Nonlocal)):
            scope.forget(node.names)
            self.page.forget(node.names)
        else:
            self._any_other(node, scope)

    def _expression(self, node: ast.expr, scope: Scope) -> None:
        value = self.uses.value(node, scope)
        # Outside a function, docs may be showing the coroutine itself.
        if isinstance(value, Coroutine) and isinstance(node, ast.Call) and self.is_in_function:
            self.uses.report_at_name(wording.not_awaited(value.name), node)

    def _any_other(self, node: ast.stmt, scope: Scope) -> None:
        """Such as a loop or a `match`, whose parts may run in any order or not at all."""
        bound = doubts.names_bound_in([node])
        scope.forget(bound)
        with self.uses.guarded(doubts.catches_wrong_use(getattr(node, "handlers", []))):
            self._parts(node, scope)
        scope.forget(bound)

    def _parts(self, node: ast.AST, scope: Scope) -> None:
        for child in ast.iter_child_nodes(node):
            if isinstance(child, ast.stmt):
                self._statement(child, scope)
            elif isinstance(child, ast.expr):
                self.uses.value(child, scope)
            else:
                self._parts(child, scope.branch())

    def _bind(self, target: ast.expr, value: Value, scope: Scope) -> None:
        if isinstance(target, ast.Name):
            scope.names[target.id] = value
            return
        self.uses.value(target, scope)
        scope.forget(name for node in ast.walk(target) for name in names_bound_by(node))

    def _declared(self, annotation: ast.expr | None, scope: Scope) -> Instance | None:
        declared = self.uses.value(annotation, scope) if annotation else None
        if isinstance(declared, Class) and not declared.additions:
            return self.library.instance_of(declared.cls)
        return None

    def _module(self, name: str, node: ast.stmt) -> Module | None:
        found = self.library.module(name)
        if isinstance(found, Fault):
            self.uses.report(found, found.name.rpartition(".")[2], node)
            return None
        return found

    def _import(self, node: ast.Import, scope: Scope) -> None:
        for alias in node.names:
            module = self._module(alias.name, node)
            top = alias.name.partition(".")[0]
            if alias.asname:
                scope.names[alias.asname] = module
            else:
                scope.names[top] = self._module(top, node)

    def _import_from(self, node: ast.ImportFrom, scope: Scope) -> None:
        module = self._module(node.module, node) if node.module and not node.level else None
        for alias in node.names:
            if alias.name != "*":
                value = self.uses.member(module, alias.name, node)
                scope.names[alias.asname or alias.name] = value
                if value is None and scope is self.page:
                    self.page.note_unknown_import(alias.asname or alias.name)
            elif module is None:
                # It may bring any name, though hardly that of a checked package.
                names = [name for name in scope.known_names() if not self.library.holds(name)]
                scope.forget(names)
            else:
                members = vars(module.module)
                public = [name for name in members if not name.startswith("_")]
                for name in members.get("__all__", public):
                    value = self.library.value_of(members.get(name), f"{module.name}.{name}")
                    scope.names[name] = value

    def _if(self, node: ast.If, scope: Scope) -> None:
        with self.uses.guarded(doubts.asks_what_exists(node.test)):
            self.uses.value(node.test, scope)
            scope.join([self._block(each, scope.branch()) for each in (node.body, node.orelse)])

    def _try(self, node: ast.Try, scope: Scope) -> None:
        with self.uses.guarded(doubts.catches_wrong_use(node.handlers)):
            branches = [self._block(node.body + node.orelse, scope.branch())]
            for handler in node.handlers:
                branch = scope.branch()
                branch.forget(names_bound_by(handler))
                if handler.type:
                    self.uses.value(handler.type, branch)
                branches.append(self._block(handler.body, branch))
        scope.join(branches)
        self._block(node.finalbody, scope)

    def _with(self, node: ast.With | ast.AsyncWith, scope: Scope) -> None:
        method = "__enter__" if isinstance(node, ast.With) else "__aenter__"
        for item in node.items:
            manager = self.uses.value(item.context_expr, scope)
            self.uses.check_operation(manager, method, item.context_expr)
            if not item.optional_vars:
                continue
            with self.uses.guarded(True):
                enter = self.uses.member(manager, method, node)
            entered = results.of_call(enter, self.library)
            if isinstance(entered, Coroutine):
                entered = entered.result
            self._bind(item.optional_vars, entered, scope)
        managers = [item.context_expr for item in node.items]
        with self.uses.guarded(any(map(doubts.expects_error, managers))):
            self._block(node.body, scope)

    def _function(self, node: FunctionNode, scope: Scope, inner: Scope) -> None:
        """`inner` becomes the scope of its body."""
        defaults = [*node.args.defaults, *node.args.kw_defaults]
        for expression in [*node.decorator_list, *defaults, node.returns]:
            if expression:
                self.uses.value(expression, scope)
        inner.forget(doubts.names_bound_in(node.body))
        for parameter in parameters_of(node.args):
            declared = self._declared(parameter.annotation, scope)
            is_starred = parameter in (node.args.vararg, node.args.kwarg)
            inner.names[parameter.arg] = None if is_starred else declared
        scope.forget([node.name])
        self.functions.append((node, inner, self.uses.is_guarded))

    def _class(self, node: ast.ClassDef, scope: Scope) -> None:
        for expression in [*node.decorator_list, *node.keywords]:
            self.uses.value(expression, scope)
        bases = [self.uses.value(base, scope) for base in node.bases]
        subclass = self._subclass(node, bases)
        body = scope.branch()
        for statement in node.body:
            if not isinstance(statement, (ast.FunctionDef, ast.AsyncFunctionDef)):
                self._statement(statement, body)
                continue
            # A method does not see the names of its class's body.
            inner = Scope(scope.get)
            self._function(statement, body, inner)
            inner.forget([SUPER])
            first = [each.arg for each in statement.args.args[:1]]
            if subclass and subclass.additions and first == ["self"]:
                # Pages show a class a few methods at a time.
                additions = subclass.additions._replace(is_abridged=True)
                inner.names["self"] = Instance(subclass.name, subclass.cls, True, additions)
                if isinstance(bases[0], Class):
                    inner.names[SUPER] = classes.instance_made_by(bases[0])
        scope.names[node.name] = subclass

    def _subclass(self, node: ast.ClassDef, bases: list[Value]) -> Class | None:
        """Known only if it plainly extends one class of a checked package."""
        if len(bases) != 1 or node.decorator_list or node.keywords:
            return None
        base = bases[0]
        if not isinstance(base, Class) or not self.library.holds(base.cls.__module__):
            return None
        inherited = base.additions or Additions(frozenset(), has_fields=False, is_abridged=False)
        additions = Additions(
            inherited.names | doubts.names_bound_in(node.body),
            inherited.has_fields or any(isinstance(each, ast.AnnAssign) for each in node.body),
            inherited.is_abridged or doubts.is_abridged(node, self.uses.lines),
        )
        return base._replace(additions=additions)
