"""Both ends of the channel have the same keys.

mypy holds the worker to `messages.py`, and this holds that file to the Rust types.
"""

import ast
import re

from harness import REPOSITORY

MESSAGES = REPOSITORY / "src/worker/base/messages.py"
RUST_FOLDERS = ["process", "pytest", "plan", "extract", "compare", "settings", "inputs.rs"]
# The Rust types that have another name than their counterparts. `A::B` is a variant of an enum.
RUST_NAMES = {
    "Run": "Command::Run",
    "Finish": "Command::Finish",
    "CollectQuestion": "Collect",
    "Collection": "CollectionResult",
    "Enter": "Hosted::Enter",
    "Item": "ToolItem",
    "Raised": "Exception",
    "StepExtras": "Extras",
    **{
        f"{name}Question": f"Question::{name}"
        for name in ["Import", "Skipif", "Conf", "Locate", "Flags", "Items", "Package", "Presumed"]
    },
}
# serde spells these out itself: a `Result`, and an enum with a tag.
MADE_BY_SERDE = {"SkipifResult", "Doubt"}


def python_keys():
    keys = {}
    for node in ast.parse(MESSAGES.read_text()).body:
        if isinstance(node, ast.ClassDef):
            fields = [each for each in node.body if isinstance(each, ast.AnnAssign)]
            keys[node.name] = {field.target.id for field in fields}
        elif isinstance(node, ast.Assign) and ast.unparse(node.value).startswith("TypedDict("):
            name, fields = node.value.args
            keys[name.value] = {key.value for key in fields.keys}
    return keys


def members(body):
    """The attributes, name and text of each field or variant, as rustfmt lays them out."""
    attributes, visibility = r"(?:    #\[.*\n)*", r"(?:pub(?:\(\w+\))? )?"
    return re.findall(rf"(?m)^({attributes})    {visibility}(\w+)(.*(?:\n        .*)*)", body)


def rust_keys(code):
    """For each type that serde reads or writes, and each variant with fields."""
    code = re.sub(r"(?m)^ *//.*\n", "", code)
    attributes = r"^#\[derive\(.*erialize.*\n(?:#.*\n)*"
    pattern = attributes + r"(?:pub )?(struct|enum) (\w+).*\{\n((?:.+\n)*?)\}"
    keys, flattened = {}, []
    for kind, name, body in re.findall(pattern, code, re.MULTILINE):
        own = keys[name] = set()
        for attributes, member, rest in members(body):
            if "serde(skip)" in attributes:
                continue
            if "serde(flatten)" in attributes:
                flattened.append((name, rest.strip(":, ")))
            elif kind == "struct":
                own.add(member)
            else:
                own.add(re.sub(r"(?<!^)([A-Z])", r"_\1", member).lower())
                keys[f"{name}::{member}"] = set(re.findall(r"(\w+): ", rest))
    for name, inner in flattened:
        keys[name] |= keys.get(inner, {f"the keys of {inner}"})
    return keys


def test_each_message_has_the_same_keys_in_python_and_in_rust():
    files = []
    for name in RUST_FOLDERS:
        path = REPOSITORY / "src" / name
        files += sorted(path.rglob("*.rs")) if path.is_dir() else [path]
    in_rust = rust_keys("\n".join(file.read_text() for file in files))
    in_python = python_keys()
    assert "raised" in in_python["StepResult"]
    for name in MADE_BY_SERDE:
        del in_python[name]
    differences = {
        name: sorted(keys ^ in_rust.get(RUST_NAMES.get(name, name), set()))
        for name, keys in in_python.items()
    }
    assert {name: keys for name, keys in differences.items() if keys} == {}
