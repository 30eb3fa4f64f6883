import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

REPOSITORY = Path(__file__).parents[3]


@pytest.fixture
def random():
    return np.random.default_rng(7)


@pytest.fixture
def repository():
    return REPOSITORY


@pytest.fixture
def fixtures():
    """The stored files that the C++ tests read too."""
    return REPOSITORY / "tests/fixtures"


@pytest.fixture
def program():
    """Runs the almq program that $ALMQ names, and returns what it prints."""
    if "ALMQ" not in os.environ:
        pytest.skip("set ALMQ to the path of the almq program")

    def run(*arguments):
        return subprocess.check_output([os.environ["ALMQ"], *map(str, arguments)], text=True)

    return run


def pytest_generate_tests(metafunc):
    if "optimum" in metafunc.fixturenames:
        designs = json.loads((REPOSITORY / "tests/fixtures/optima.json").read_text())["designs"]
        metafunc.parametrize("optimum", designs, ids=lambda d: f"{d['rule']} {d['density']}")
