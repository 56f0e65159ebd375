"""A failure under `mdbook serve`, as a browser shows it.

The tests' mdBook 0.4 is built without a server.
"""

import contextlib
import socket
import subprocess
import time

import pytest
from browser import chromium
from installed import MdBook, installation, replace, user_environment
from playwright.sync_api import expect

pytestmark = [pytest.mark.needs_all, pytest.mark.not_wine("Wine has no Chromium")]

PATIENCE = 120

PAGE = """
    # Greetings

    ```pycon
    >>> 1 + 1
    2
    ```

    1. In a list:

       ```pycon
       >>> print("<img id=injected src=x> & *more*\\n\\n</pre>{{" + "#title Injected}}")
       hello
       ```

    2. The list goes on.
    """


@pytest.fixture
def page():
    with chromium() as browser:
        yield browser.new_page()
        browser.close()


@contextlib.contextmanager
def serving(mdbook, log):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [mdbook.program, "serve", "--hostname", "127.0.0.1", "--port", str(port)]
    environment = user_environment(**mdbook.env)
    with log.open("w") as output:
        server = subprocess.Popen(
            command, cwd=mdbook.project.root, env=environment, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while not all(sign in log.read_text() for sign in ["Serving on", "Watching for changes"]):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.05)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.kill()
        server.wait()


def test_the_page_shows_the_escaped_diff_until_the_example_is_mended(
    project, page, tmp_path, tmp_path_factory
):
    mdbook = MdBook(project, installation(tmp_path_factory), "0.5")
    mdbook.configure('fail-build = true\njunit = "junit.xml"')
    mdbook.chapter(PAGE)
    log = tmp_path / "serve.log"
    with serving(mdbook, log) as address:
        page.goto(f"{address}/page.html", wait_until="networkidle")
        failure = page.locator("main ol > li:first-child .docheck-failure")
        expect(failure).to_be_visible()
        page.screenshot(path=tmp_path / "failure.png")
        for text in [
            "src/page.md:11",
            "hello",
            "<img id=injected src=x> & *more*",
            "</pre>{{#title Injected}}",
        ]:
            assert text in failure.inner_text()
        assert page.locator("#injected").count() == 0
        assert page.locator("main ol > li").count() == 2

        replace(project, "src/page.md", "   hello", "   <img ...")
        expect(page.locator("main")).to_contain_text("<img ...", timeout=PATIENCE * 1000)
        assert page.locator(".docheck-failure").count() == 0
        # The watcher polls every second, so a loop would have shown by now.
        time.sleep(3)
    assert log.read_text().count("Book building has started") == 2
