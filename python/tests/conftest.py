import os
import signal
from pathlib import Path

import pytest

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture
def needs():
    """Skips a test for want of an outside program, which in CI is a failure."""

    def check(is_there, what):
        if not is_there:
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{what} is not installed")

    return check


@pytest.fixture
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True, scope="session")
def heeding_ctrl_c():
    """A shell starts background jobs with Ctrl-C ignored, and a test that sends it would never end."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
