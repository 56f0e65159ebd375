"""Docstrings that `doctest` misses, and those that are spelt out in another file."""

PUBLIC = {
    "shop/__init__.py": "from ._core import double\nTEN = 10\n",
    "shop/_core.py": '''
        def public(function):
            function.__module__ = "shop"
            return function

        @public
        def double(n):
            """
            >>> double(TEN)
            21
            """
            return 2 * n
        ''',
}


def write(project, files):
    for name, text in files.items():
        project.write(name, text)


def test_a_public_function_is_reported_in_its_own_file(project):
    write(project, PUBLIC)
    run = project.run("shop/__init__.py")
    assert run.having("failed") == ["shop/_core.py:8"]
    assert run.examples[0]["actual"] == "20\n"
