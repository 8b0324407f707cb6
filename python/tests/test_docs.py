"""Runs the code in the manual and in examples/, and follows their paths. Cargo runs the README's Rust as a doctest."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
# These build, install or time the project, and would run this test again or take an hour.
ELSEWHERE = (
    "scripts/",
    "web/",
    "bench/run",
    "fuzz/run",
    "python3 -m venv",
    "TOURBOUND_PEERS",
    "pip install",
    "cargo install",
)
FOLDERS = (
    ".ci/",
    ".github/",
    "bench/",
    "crates/",
    "docs/",
    "examples/",
    "fuzz/",
    "python/",
    "scripts/",
    "src/",
    "tests/",
    "web/src/",
    "web/test",
)


def run(command, folder):
    for name in ("examples", "tests"):
        if not (folder / name).exists():
            (folder / name).symlink_to(ROOT / name)
    done = subprocess.run(command, shell=isinstance(command, str), cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout


def assert_alike(shown, printed):
    """Times differ between runs, and a solver's last digits between processors."""
    number = r"-?\d+\.\d+"
    shown, printed = (re.sub(r"after [\d.]+ s", "", text) for text in (shown, printed))
    assert re.sub(number, "", shown).split() == re.sub(number, "", printed).split()
    for expected, found in zip(re.findall(number, shown), re.findall(number, printed), strict=True):
        assert float(found) == pytest.approx(float(expected), rel=1e-3, abs=0.03)


@pytest.mark.skipif(sys.platform == "win32", reason="the manual is written for a POSIX shell")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_of_a_page_runs_and_prints_what_it_shows(page, tmp_path):
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL):
        code = block.replace("cargo run --release --", "tourbound")
        if language == "sh":
            for line in code.splitlines():
                if not line.startswith(ELSEWHERE):
                    run(line, tmp_path)
        elif language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", code, re.MULTILINE):
                assert_alike(shown, run(command, tmp_path))
        elif language == "python":
            (tmp_path / "block.py").write_text(code)
            run([sys.executable, "block.py"], tmp_path)


def dead_paths(text):
    """Words in backticks that start with one of the repository's folders, and lead nowhere."""
    words = (word for span in re.findall(r"`([^`\n]+)`", text) for word in span.split())
    paths = (word.rstrip("/") for word in words if word.startswith(FOLDERS))
    return [path for path in paths if not any(ROOT.glob(path))]


def dead_links(text, page):
    dead = []
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE) if anchor and target.exists() else []
        anchors = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
        if not target.exists() or (anchor and anchor not in anchors):
            dead.append(f"{file}#{anchor}")
    return dead


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_paths_and_links_of_a_page_lead_somewhere(page):
    text = page.read_text()
    assert (dead_paths(text), dead_links(text, page)) == ([], [])


def test_a_dead_path_or_link_is_noticed():
    assert dead_paths("`src/lib.rs`, `src/gone.rs` and `cat tests/no*.rs`") == ["src/gone.rs", "tests/no*.rs"]
    assert dead_links("[a](#speed), [b](#gone), [c](gone.md)", ROOT / "README.md") == ["#gone", "gone.md#"]


@pytest.mark.parametrize("example", ["ortools_gap.py", "learned_gap.py"])
def test_an_example_prints_a_plausible_gap(example, tmp_path):
    gap = re.search(r"certified gap.*: ([\d.]+)%", run([sys.executable, f"examples/python/{example}"], tmp_path))
    assert 0 < float(gap[1]) < 30
