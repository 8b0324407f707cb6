import json
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
import town
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parents[2]
OSRM = ROOT / "target/osrm/osrm"
QUIET = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-sync"]
expect.set_options(timeout=60_000)


def free_port():
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return listener.getsockname()[1]


@pytest.fixture
def nobody():
    """An address at which no server listens."""
    return f"http://127.0.0.1:{free_port()}"


@pytest.fixture(scope="session")
def osrm(tmp_path_factory):
    """A real server with its default limits."""
    folder, port = tmp_path_factory.mktemp("town"), free_port()
    (folder / "town.osm").write_text(town.osm())
    profile = ["--profile", OSRM / "share/profiles/car.lua", "--small-component-size", "1"]
    subprocess.run([OSRM / "bin/osrm-extract", *profile, "town.osm"], cwd=folder, check=True, capture_output=True)
    subprocess.run([OSRM / "bin/osrm-contract", "town.osrm"], cwd=folder, check=True, capture_output=True)
    serve = [OSRM / "bin/osrm-routed", "--ip", "127.0.0.1", "--port", str(port), "town.osrm"]
    with subprocess.Popen(serve, cwd=folder, stdout=subprocess.DEVNULL) as server:
        for _ in range(200):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.05)
        yield f"http://127.0.0.1:{port}"
        server.kill()


@pytest.fixture
def command(tmp_path):
    """Runs the command in the test's folder. Returns its JSON, or with another status its complaint."""

    def run(*words, status=0):
        arguments = [sys.executable, "-m", "tourbound", *map(str, words), "--json"]
        done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert done.returncode == status, done.stderr
        return done.stderr if status else json.loads(done.stdout)

    return run


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)


@pytest.fixture
def page(browser):
    """The page, opened from its file. It may ask only loopback for anything, and may raise nothing."""
    context = browser.new_context()
    page, faults = context.new_page(), []
    page.fetched = []
    context.on("request", lambda request: request.url.startswith("http") and page.fetched.append(request.url))
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.goto((ROOT / "web/dist/tourbound.html").as_uri())
    yield page
    context.close()
    assert faults == []
    assert all(url.startswith("http://127.0.0.1:") for url in page.fetched)
