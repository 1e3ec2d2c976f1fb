"""A pytest plugin that forks each notebook's kernel from a process with the libraries loaded.

Importing them is a third of a chapter's time. Each kernel is still a new process that has run no
cell and no check, and `_as_if_new` hides what the fork would give away. The book's build starts
its kernels in the ordinary way, and lays out the figures that are only drawn here.
"""

import gc
import json
import multiprocessing
import os
import subprocess
import sys
from functools import cache
from importlib.machinery import ModuleSpec
from multiprocessing.synchronize import Event
from types import ModuleType
from typing import Any

import pytest
from jupyter_client.provisioning import local_provisioner

LIBRARIES = [
    __name__,
    "fishlib.cohort",  # but not `plotting` or `sliders`, which need matplotlib to be in sight
    "fishlib.data",
    "fishlib.depletion",
    "fishlib.production",
    "fishlib.proof",
    "fishlib.recruitment",
    "fishlib.selfcheck",
    "ipykernel.debugger",
    "ipykernel.kernelapp",
    "matplotlib.pyplot",
    "pandas",
    "scipy.integrate",
    "scipy.optimize",
    "scipy.stats",
    "sympy",
    "sympy.integrals.manualintegrate",  # sympy loads these three on first use
    "sympy.physics.units",
    "sympy.tensor.tensor",
]


class Forked:
    """Stands in for the `subprocess.Popen` that Jupyter expects."""

    stdin = stdout = stderr = None

    def __init__(self, command: list[str], *, env: dict[str, str], **options: Any) -> None:
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(LIBRARIES)
        connection = command[command.index("-f") + 1]
        detached = context.Event()
        folder = options.get("cwd") or os.getcwd()
        arguments = (connection, folder, env, _search_path(env.get("PYTHONPATH", "")), detached)
        self._process = context.Process(target=_serve, args=arguments, daemon=True)
        self._process.start()
        # Jupyter signals a kernel's whole process group, which must not still be pytest's.
        if not detached.wait(60):
            self._process.kill()
            raise RuntimeError("the forked kernel did not start")
        self.pid, self.kill = self._process.pid, self._process.kill
        self.terminate = self._process.terminate

    def send_signal(self, number: int) -> None:
        if self.pid and self.poll() is None:
            os.kill(self.pid, number)

    def poll(self) -> int | None:
        return self._process.exitcode

    def wait(self) -> int | None:
        self._process.join()
        return self._process.exitcode


class _Unimported:
    """Keeps loaded submodules of a package out of sight until one of them is imported."""

    def __init__(self, names: list[str]) -> None:
        self._modules = {name: sys.modules[name] for name in names}
        for name in names:
            parent, _, child = name.rpartition(".")
            vars(sys.modules[parent]).pop(child, None)
        for name in names:
            del sys.modules[name]

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in self._modules else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, stand_in: ModuleType) -> None:
        """Bring back the others too, which it may need. None of them needs pyplot."""
        wanted = self._modules.keys() - {"matplotlib.pyplot"} | {stand_in.__name__}
        sys.modules.update({name: self._modules.pop(name) for name in wanted})
        for name in wanted:
            parent, _, child = name.rpartition(".")
            setattr(sys.modules[parent], child, sys.modules[name])


@cache
def _search_path(pythonpath: str) -> list[str]:
    """Ask a new Python where it looks for modules, since pytest has added the project's root."""
    command = [sys.executable, "-P", "-c", "import json, sys; print(json.dumps(sys.path))"]
    env = os.environ | {"PYTHONPATH": pythonpath}
    return list(json.loads(subprocess.check_output(command, env=env)))


def _as_if_new(path: list[str]) -> None:
    sys.path[:] = path
    for name in [name for name in sys.modules if name.partition(".")[0] == "tools"]:
        del sys.modules[name]
    multiprocessing.current_process().daemon = False  # a daemon may have no children
    multiprocessing.set_start_method(None, force=True)
    # pandas was imported outside a kernel, and so chose to fit its tables to a terminal.
    sys.modules["pandas"].set_option("display.max_columns", 20)
    # A package is listed after the submodules that it loads itself. The other libraries load all
    # of theirs, or do so on first use.
    loaded = list(sys.modules)
    later = loaded[loaded.index("matplotlib") :]
    sys.meta_path.insert(0, _Unimported([n for n in later if n.startswith("matplotlib.")]))
    sys.meta_path.insert(0, _Unimported([n for n in loaded if n.rpartition(".")[0] == "fishlib"]))


def _drawn_only(figure: Any, *_: object, **__: object) -> str:
    """Draw a figure, to raise what it may. nbval compares no images, so none is laid out."""
    figure.set_layout_engine("none")
    figure.draw_without_rendering()
    return ""


def _serve(
    connection: str, folder: str, env: dict[str, str], path: list[str], detached: Event
) -> None:
    import matplotlib
    from ipykernel.kernelapp import IPKernelApp
    from IPython.core import pylabtools

    os.setsid()
    detached.set()
    gc.disable()  # a chapter leaves little garbage, and scanning copies the server's pages
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(env)
    _as_if_new(path)
    # A kernel asks for this through the environment, which matplotlib has read already.
    matplotlib.rcParams["backend"] = "module://matplotlib_inline.backend_inline"
    pylabtools.print_figure = _drawn_only  # type: ignore[assignment]
    IPKernelApp.launch_instance(argv=["-f", connection, "--IPKernelApp.log_level=ERROR"])


def pytest_configure(config: pytest.Config) -> None:
    if sys.platform == "linux":  # elsewhere a fork is missing or unsafe
        patch = pytest.MonkeyPatch()
        patch.setattr(local_provisioner, "launch_kernel", Forked)
        config.add_cleanup(patch.undo)
