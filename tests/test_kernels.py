"""A notebook must pass or fail in the tests' forked kernels as it does in a reader's."""

import sys

import pytest
from jupyter_client.launcher import launch_kernel
from jupyter_client.provisioning import local_provisioner
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

from tools import kernels
from tools.warm_kernels import Forked

PROBES = {
    "import tools.simulated": "ModuleNotFoundError",
    "import fishlib; fishlib.proof": "AttributeError",
    "from fishlib import proof; assert proof is fishlib.proof and callable(proof.published)": None,
    "import matplotlib; matplotlib.pyplot": "AttributeError",
    "matplotlib.figure": "AttributeError",
    "import matplotlib.figure; matplotlib.figure.Figure": None,
    "matplotlib.pyplot": "AttributeError",
    "import matplotlib.pyplot as plt; assert plt is matplotlib.pyplot; plt.plot([1])": None,
    "plt.title(r'$\\nonsense$'); plt.show()": "ValueError",
    "import pandas; assert '...' not in repr(pandas.DataFrame([['a long cell'] * 9]))": None,
    "from concurrent.futures import ProcessPoolExecutor\n"
    "def double(x): return 2*x\n"
    "with ProcessPoolExecutor(1) as pool: assert pool.submit(double, 2).result() == 4": None,
}


@pytest.mark.skipif(sys.platform != "linux", reason="kernels are forked on Linux only")
@pytest.mark.parametrize("launch", [launch_kernel, Forked])
@pytest.mark.tooling
def test_a_forked_kernel_acts_as_a_new_one(launch, monkeypatch, tmp_path):
    monkeypatch.setattr(local_provisioner, "launch_kernel", launch)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    notebook = new_notebook(cells=[new_code_cell(probe) for probe in PROBES])
    with kernels.private() as config:
        client = NotebookClient(notebook, kernel_name="python3", config=config, allow_errors=True)
        client.execute(cwd=str(tmp_path))
    errors = [next((o.ename for o in c.outputs if "ename" in o), None) for c in notebook.cells]
    assert errors == list(PROBES.values())
