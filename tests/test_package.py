import ast
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import vo2kit
from vo2kit import _core


def test_importing_loads_no_command_line_library():
    code = "import sys, vo2kit, vo2kit.cli; print({'typer', 'rich', 'polars'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_stubs_name_all_that_the_core_has():
    stubs = ast.parse(Path(vo2kit.__file__).with_name("_core.pyi").read_text())
    declared = {node.name for node in stubs.body if hasattr(node, "name")}
    assert declared == {name for name in dir(_core) if not name.startswith("_")}


@pytest.mark.parametrize("name", ["dsp", "motion", "beats"])
def test_every_kernel_has_a_twin_with_its_signature(name):
    def signatures(module):
        return {
            name: inspect.signature(function)
            for name, function in inspect.getmembers(module, inspect.isfunction)
            if function.__module__ == module.__name__ and not name.startswith("_")
        }

    assert signatures(getattr(vo2kit, name)) == signatures(getattr(vo2kit.reference, name))


def test_a_plain_import_reaches_the_submodules():
    code = "import vo2kit; vo2kit.models.norms.rank; vo2kit.summary.summarise; vo2kit.io.write_csv"
    subprocess.run([sys.executable, "-c", code], check=True)
