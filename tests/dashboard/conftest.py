"""A real dashboard on loopback, and a real Chromium."""

import os
import shutil
import socket
import subprocess
import sys
import time

import pytest

from support.small_study import TABLES, write


@pytest.fixture(autouse=True)
def work_folder(tmp_path_factory, monkeypatch):
    """No test leaves work in the profile of whoever runs it."""
    monkeypatch.setenv("RELAYGRAPH_WORK_FOLDER", str(tmp_path_factory.getbasetemp() / "work"))


@pytest.fixture(scope="package")
def served(tmp_path_factory):
    """Two lines in a row, whose relays have the same delay."""
    (folder := tmp_path_factory.mktemp("served") / "grid").mkdir()
    relays = TABLES["relays"].replace("BC,,,", "BC,600/5,110kV/100V,100/5")
    lines = "id,from_bus,to_bus,length_km,x1_ohm,x0_ohm\nAB,A,B,20,8,24\nBC,B,C,10,4,12"
    return write(folder, lines=lines, relays=relays, stages=TABLES["stages"].replace("1200,0.6", "1200,0.3"))


@pytest.fixture(scope="package")
def browser():
    from playwright.sync_api import Error, sync_playwright

    path = (
        os.environ.get("RELAYGRAPH_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    )
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    quiet += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        try:
            found = playwright.chromium.launch(executable_path=path, args=quiet)
        except Error as error:
            stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            stop(f"Chromium is not on the PATH or at RELAYGRAPH_CHROMIUM: {error.message.splitlines()[0]}")
        yield found
        found.close()


@pytest.fixture(scope="package")
def server(browser, served, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dashboard")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    words = ["dashboard", str(served), "--port", str(port), "--no-browser", "--jobs", "1"]
    words += ["--store", str(folder / "store"), "--work-folder", str(folder / "work")]
    with (folder / "log").open("wb") as log:
        process = subprocess.Popen([sys.executable, "-m", "relaygraph.cli", *words], stdout=log, stderr=log)
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if process.poll() is not None or probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        assert process.poll() is None, (folder / "log").read_text("utf-8")
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()
    assert "Traceback" not in (folder / "log").read_text("utf-8")


@pytest.fixture
def visit(browser, server):
    """Opens the dashboard as a new visitor. No page may ask for anything from elsewhere."""
    from playwright.sync_api import expect

    contexts, outside = [], []
    expect.set_options(timeout=60_000)

    def note(request):
        if not request.url.startswith((server, "data:", "blob:")):
            outside.append(request.url)

    def new_page(query=""):
        contexts.append(context := browser.new_context(viewport={"width": 1366, "height": 768}))
        context.on("request", note)  # a route would switch the cache off, and slow every load
        page = context.new_page()
        page.on("websocket", lambda each: server[4:] in each.url or outside.append(each.url))
        page.set_default_timeout(60_000)
        page.goto(f"{server}/?{query}")
        page.wait_for_selector(".st-key-status .rg")
        return page

    yield new_page
    for context in contexts:
        context.close()
    assert outside == []
