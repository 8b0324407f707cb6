import os
from pathlib import Path

import pytest

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture
def root():
    return Path(__file__).resolve().parents[2]
