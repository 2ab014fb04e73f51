"""What is compiled, and when."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import skerry
from skerry.dispatch.run import totals
from skerry.dispatch.units import GeneratorUnit
from tests.builders import as_table, edit, random_system

# A load of 1 kW for an hour, on a generator of 0.75 kW.
SCRIPT = """
import json, numpy as np
from skerry.dispatch.system import Demand, System
from skerry.dispatch.tracing import load_kernel, trace
from skerry.dispatch.units import GeneratorUnit, LoadUnit, Profile

demand, said = Demand((LoadUnit(Profile.of(np.ones(1))),)), []
system = System(1.0, demand, np.arange(2), generators=(GeneratorUnit(0.75),))
load_kernel(system, lambda: said.append("compiling"))
print(json.dumps([trace(system, np.ones(1, np.int64)).unmet_kw[0], said]))
"""


def test_the_kernel_is_compiled_once_and_an_edit_to_the_step_is_noticed(tmp_path):
    package = tmp_path / "skerry"
    shutil.copytree(
        Path(skerry.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )

    def run():
        environment = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path)}
        return json.loads(subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment))

    assert run() == [0.25, ["compiling"]]
    assert run() == [0.25, []]

    edit(
        package / "dispatch/kernel/generator.py",
        "(output_kw, generator.rated_kw)",
        "(output_kw, 0.5)",
    )
    assert run()[0] == 0.5


@pytest.mark.parametrize("seed", range(20))
def test_a_feature_that_a_design_does_not_use_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    plain, designs = random_system(rng), rng.integers(0, [6, 4, 30, 4], (64, 4))
    fuelled = replace(plain, generators=(GeneratorUnit(1, 0.3, 0.8),))
    without_one = np.pad(designs, ((0, 0), (0, 1)))
    expected, found = totals(plain, designs, designs), totals(fuelled, without_one, without_one)
    assert not found.generator_kwh.any()
    found = found._replace(generator_kwh=None, running_hours=None)
    np.testing.assert_allclose(as_table(found), as_table(expected), 1e-14, 1e-14)


def test_without_a_folder_for_the_cache_it_compiles_and_says_so(tmp_path):
    package, file = tmp_path / "skerry", tmp_path / "file"
    shutil.copytree(
        Path(skerry.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__")
    )
    # A file where a folder should be stops even an administrator.
    file.touch()
    (package / "dispatch/kernel/__pycache__").touch()
    folders = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), str(file / "cache"))
    environment = os.environ | folders | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT], env=environment, capture_output=True, text=True
    )
    assert json.loads(run.stdout)[0] == 0.25
    assert run.stderr.count("set NUMBA_CACHE_DIR") == 1
