import gc
import json
import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.guard import sitecustomize as guard

TESTS = Path(__file__).parent
CACHE = TESTS.parent / ".test_cache"
TOOL_FOLDER = TESTS / "sim"
TOOL_FIXTURES = {"icarus", "simulator", "quick_simulator", "rig", "lint"}
"""A test in that folder, or with one of these fixtures, is marked `tools`."""
REFUSALS = pytest.StashKey[Path]()

# Set before anything of ours is imported, because a kernel's cache is chosen at its import.
os.environ |= {
    "TANNERFORGE_CACHE": str(CACHE / "tannerforge"),
    "YOWASP_CACHE_DIR": str(CACHE / "YoWASP"),
    "NUMBA_CACHE_DIR": str(CACHE / "numba"),
    "MPLCONFIGDIR": str(CACHE / "matplotlib"),
    "XDG_CACHE_HOME": str(CACHE),  # Amaranth's Yosys has no variable of its own.
}
# The tests already run side by side, and idle BLAS threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)  # Before `-m` selects.
def pytest_collection_modifyitems(items):
    for item in items:
        if TOOL_FOLDER in item.path.parents or TOOL_FIXTURES.intersection(item.fixturenames):
            item.add_marker("tools")


def pytest_collection_finish():
    # Otherwise each full garbage collection scans every package that any test imports.
    gc.freeze()


def pytest_configure(config):
    """Extend the guard against tools to every Python that this process starts."""
    folder = tempfile.TemporaryDirectory(prefix="tannerforge-tests-")
    config.add_cleanup(folder.cleanup)
    config.stash[REFUSALS] = Path(folder.name) / "refusals"
    os.environ.update(guard.variables(os.environ, str(config.stash[REFUSALS])))


@pytest.hookimpl(wrapper=True)
def _without_tools_unless_marked(item):
    if item.get_closest_marker("tools"):
        return (yield)
    refusals = item.config.stash[REFUSALS]
    refusals.touch()
    try:
        return (yield)
    finally:
        refused = refusals.read_text().splitlines()
        refusals.unlink()
        if refused:
            pytest.fail(f"this test starts {refused[0]}; mark it `tools`", pytrace=False)


pytest_runtest_setup = pytest_runtest_call = pytest_runtest_teardown = _without_tools_unless_marked


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("TANNERFORGE_REFERENCE_DATA")
    if not folder:
        pytest.skip("TANNERFORGE_REFERENCE_DATA does not name a folder of third-party data")
    return Path(folder)


@pytest.fixture(scope="session")
def icarus():
    if not shutil.which("iverilog"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Icarus Verilog is not installed")
    return "icarus"


@pytest.fixture(scope="session", params=["verilator", "icarus"])
def simulator(request):
    return request.getfixturevalue("icarus") if request.param == "icarus" else request.param


@pytest.fixture(scope="session")
def quick_simulator():
    """Icarus where it is installed, because it has nothing to compile."""
    return "icarus" if shutil.which("iverilog") else "verilator"


@pytest.fixture(scope="session")
def lint():
    """Return what `verilator -Wall` says of a design's cores, given their waivers."""
    from sim import tools

    def run(design):
        program, said = tools.verilator().require(), ""
        environment = os.environ | {"VERILATOR_ROOT": str(program.parent.parent)}
        for core in design.cores:
            command = [program, "--lint-only", "-Wall", f"{core.top}.vlt", core.file]
            done = subprocess.run(command, cwd=design.path, env=environment, capture_output=True)
            said += done.stderr.decode() or "it failed" * done.returncode
        return said

    return run


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def refused(self, *phrases):
        """Whether this was bad input, reported in one line that has all the phrases."""
        errors = [line for line in self.err.splitlines() if line.startswith("error: ")]
        assert self.status == 2, self
        assert errors == self.err.splitlines()[-1:], self.err
        return all(phrase in errors[0] for phrase in phrases)


@pytest.fixture
def cli(capsys):
    from tannerforge.cli import main

    def run(*words):
        capsys.readouterr()
        status = main([str(word) for word in words])
        return Finished(status, *capsys.readouterr())

    return run
