"""The worker's version bounds, compared with those of the `packaging` library."""

import itertools
import runpy

from harness import REPOSITORY, fence
from packaging.specifiers import InvalidSpecifier, SpecifierSet

VERSIONS = [
    release + suffix
    for release in ["0", "1.9", "2", "2.0", "2.0.1", "2.10", "1!1.0"]
    for suffix in [
        *("", ".dev0", ".dev2", "a1", "-alpha.2", "b1.dev1", "rc1", "RC2", "rc1.post1"),
        *(".post1", "-2", ".post1.dev1", "+cpu", "rc1+cpu"),
    ]
]


def test_every_bound_holds_as_it_does_in_packaging():
    satisfies = runpy.run_path(str(REPOSITORY / "src/worker/examples/versions.py"))["satisfies"]
    bounds = [*VERSIONS[14:70], "2.*", "2.0.*", "1!1.*"]
    compared, different = 0, []
    for sign, bound in itertools.product(["<", "<=", "==", "!=", "~=", ">=", ">"], bounds):
        try:
            specifier = SpecifierSet(sign + bound)
        except InvalidSpecifier:
            continue
        for version in VERSIONS:
            compared += 1
            if satisfies(version, sign + bound) != specifier.contains(version, prereleases=True):
                different.append(f"{version} {sign}{bound}")
    assert compared > 10_000
    assert different == []


def test_a_release_candidate_comes_before_its_release(project):
    project.write("shop-2.0rc1.dist-info/METADATA", "Name: shop\nVersion: 2.0rc1\n")
    bounds = [">=1.5", ">=2.0b1", "==2.0rc1", ">=2.0", "==2.0", ">=2.0rc2"]
    project.write("a.md", "".join(fence("pass", f'python requires="shop{b}"') for b in bounds))
    statuses = [example["status"] for example in project.run().examples]
    assert statuses == ["passed"] * 3 + ["skipped"] * 3
