"""Settings that let a bare ``pytest --nbval`` run from anywhere in the project."""

import os
from pathlib import Path

import numpy as np
import pytest

collect_ignore = ["_build", "build", "scripts"]
os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")
# The arrays are small, and tests run side by side: more threads only wait.
os.environ.setdefault("OMP_NUM_THREADS", "1")

STRICT = "__import__('os').environ['HALFSPACE_STRICT'] = '1'\n"


def pytest_addoption(parser):
    parser.addoption(
        "--changes",
        type=int,
        default=1,
        help="how many lines of each file in tests/changes to try",
    )


def pytest_configure(config):
    if not getattr(config.option, "nbval_sanitize_with", True):
        config.option.nbval_sanitize_with = str(
            Path(__file__).parent / "tests" / "nbval.cfg"
        )


@pytest.fixture(autouse=True)
def seeded():
    """A classifier with no `random_state` draws its seed from numpy's own generator."""
    np.random.seed(0)  # noqa: NPY002


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    """After a notebook's cells, have nbval run the code in each of its solutions."""
    report = yield
    if hasattr(collector, "nb") and report.result:
        from nbformat.v4 import new_code_cell

        from scripts.solutions import solution_code

        last = report.result[-1]
        for i, code in enumerate(solution_code(collector.nb), 1):
            item = type(last).from_parent(
                collector,
                name=f"Solution {i}",
                cell_num=len(report.result),
                cell=new_code_cell(STRICT + code),
                options=last.options | {"check": False},
            )
            report.result.append(item)
        collector.add_marker(pytest.mark.xdist_group(collector.name))  # one kernel
    return report
