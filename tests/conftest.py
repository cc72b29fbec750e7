import gc
import os

import pytest
from hypothesis import settings

# The tests install gmpy2 as a source of inputs, but most users' mpmath works without it.
os.environ["MPMATH_NOGMPY"] = "1"

pytest.register_assert_rewrite("tests.support", "tests.running.runs")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # or each full collection would go through all that was imported


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path
