"""Set-up shared by the tests and the notebooks."""

import gc
from collections.abc import Generator
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

pytest_plugins = ["tools.stored_frames", "tools.warm_kernels"]
collect_ignore = ["tests/browser", "tests/installed"]  # each has a make target of its own

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("seeded")

_failed_notebooks: set[Path] = set()


def pytest_collection_finish() -> None:
    gc.freeze()  # or every collection would scan all the libraries and notebooks again
    gc.set_threshold(100_000, 50, 1000)  # what lasts is mostly in sympy's caches, and stays there


def pytest_runtest_setup(item: pytest.Item) -> None:
    """Skip the rest of a notebook once a cell has failed, so that the first error stands alone."""
    if item.path in _failed_notebooks:
        pytest.skip("an earlier cell failed")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item,
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed and item.path.suffix == ".ipynb":
        _failed_notebooks.add(item.path)
    return report
