"""The book's recipes, with the real libraries."""

import http.server
import re
import threading

import pytest
from harness import REPOSITORY

pytestmark = pytest.mark.posix("the recipes' libraries are not installed for Windows")


def use_recipe(project, heading):
    page = (REPOSITORY / "book/src/guide/recipes.md").read_text()
    project.write("docheck.toml", re.search(f"## {heading}.*?```toml\n(.*?)```", page, re.S)[1])


@pytest.mark.parametrize(
    ("heading", "page"),
    [
        (
            "Freeze",
            ">>> import time\n>>> time.strftime('%F %R', time.gmtime())\n'2024-05-17 09:30'\n",
        ),
        ("Seed", ">>> import random\n>>> random.random()\n0.8444218515250481\n"),
        (
            "Answer",
            ">>> import requests\n"
            ">>> requests.get('https://shop.example/figs').json()\n{'stock': 3}\n",
        ),
    ],
)
def test_a_recipe_makes_its_page_pass(project, heading, page):
    project.write("a.rst", page)
    assert project.run("--no-network").counts["passed"] == 1
    use_recipe(project, heading)
    assert project.run().counts == {"passed": 2}


class Figs(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b"3 figs")


def test_what_was_recorded_is_replayed_without_the_server(project):
    use_recipe(project, "Record")
    with http.server.HTTPServer(("127.0.0.1", 0), Figs) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for name in "ab":
            address = f"http://127.0.0.1:{server.server_port}/{name}"
            page = f">>> import requests\n>>> requests.get('{address}').text\n'3 figs'\n"
            project.write(f"{name}.rst", page)
        assert project.run(env={"no_proxy": "*"}).counts == {"passed": 4}
        server.shutdown()
    assert project.run("--no-network", env={"no_proxy": "*"}).counts == {"passed": 4}
