"""Installs the Python package as users do, each time in a new environment outside the checkout."""

import json
import os
import platform
import sys
import tarfile
import zipfile

import pybind11
import pytest

from commands import CHECKOUT, run
from vo2kit.simulate import SIMULATORS

# With these paths the compiler gets the same commands as for `make test`, which ccache knows.
SETTINGS = "-Cbuild-dir=build/python", f"-Ccmake.define.pybind11_DIR={pybind11.get_cmake_dir()}"


def environment(folder):
    inherited = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return {**inherited, "TMPDIR": str(folder), "CCACHE_BASEDIR": str(folder)}


def pip(folder, *words):
    python = folder / "venv/bin/python"
    if not python.exists():
        run(sys.executable, "-m", "venv", "--without-pip", folder / "venv")
    run(
        sys.executable, "-m", "pip", "--python", python, *words, cwd=folder, env=environment(folder)
    )


def python_in(folder, *words, emulator=()):
    return run(*emulator, folder / "venv/bin/python", *words, cwd=folder, env=environment(folder))


def assert_demo_runs(folder, emulator=()):
    printed = python_in(folder, folder / "venv/bin/vo2kit", "demo", emulator=emulator)
    assert printed.count("Simulated as") == len(SIMULATORS)
    assert python_in(folder, "-c", "import vo2kit; print(vo2kit.__file__)").startswith(str(folder))


@pytest.fixture(scope="module")
def from_source(tmp_path_factory):
    """A folder with the source package, the manylinux wheel of it, and that wheel installed."""
    folder = tmp_path_factory.mktemp("source").resolve()
    run(sys.executable, "-m", "build", "--sdist", "--outdir", folder, CHECKOUT)
    options = "--no-deps", "--no-cache-dir", "--wheel-dir", "plain", *SETTINGS
    pip(folder, "wheel", *options, *folder.glob("*.tar.gz"))
    run("auditwheel", "repair", "--wheel-dir", folder, *folder.glob("plain/*.whl"))
    pip(folder, "install", "--no-compile", *folder.glob("*.whl"))
    return folder


def test_the_manylinux_wheel_from_the_source_package_runs_the_demo(from_source):
    (wheel,) = from_source.glob("*-manylinux_*.whl")
    print(wheel.name)
    with zipfile.ZipFile(wheel) as files:
        # auditwheel copies there each library that manylinux does not promise.
        assert not [name for name in files.namelist() if name.startswith("vo2kit.libs/lib")]
    assert_demo_runs(from_source)


def test_the_wheel_holds_what_cython_needs(from_source):
    with zipfile.ZipFile(*from_source.glob("*.whl")) as wheel:
        names = {name.removeprefix("vo2kit/") for name in wheel.namelist()}
    headers = (path for path in (CHECKOUT / "cpp/include").rglob("*") if path.is_file())
    assert names >= {str(path.relative_to(CHECKOUT / "cpp")) for path in headers}
    assert names >= {"c.pxd", "batch.pxd", "lib/libvo2kit.a", "py.typed", "_core.pyi"}


def test_the_source_package_holds_nothing_that_was_built(from_source):
    with tarfile.open(*from_source.glob("*.tar.gz")) as package:
        paths = [name.partition("/")[2] for name in package.getnames()]
    assert "LICENSE" in paths
    assert not [p for p in paths if p.startswith(("build/", ".venv/")) or p.endswith((".so", ".o"))]


@pytest.mark.skipif(platform.machine() != "x86_64", reason="only x86 has AVX to lack")
def test_the_wheel_runs_on_a_processor_without_avx(from_source):
    # The variable would tie NumPy's BLAS to the real processor.
    old = "qemu-x86_64", "-cpu", "Nehalem", "-U", "OPENBLAS_CORETYPE"
    target = python_in(
        from_source, "-c", "import vo2kit; print(vo2kit.simd_target())", emulator=old
    )
    assert target == "baseline\n"
    assert_demo_runs(from_source, old)

    # Tables are read by Polars, whose usual build needs AVX2.
    pip(from_source, "install", "--no-compile", "polars[rtcompat]")
    command = python_in(from_source, "-m", "vo2kit", "simulate", "squat", "--out", "squat").split()
    new_way, old_way = (
        json.loads(python_in(from_source, "-m", *command, "--json", emulator=emulator))
        for emulator in ((), old)
    )
    assert old_way["vo2max_ml_kg_min"] == pytest.approx(new_way["vo2max_ml_kg_min"])


def test_an_install_from_a_git_url_runs_the_demo(tmp_path):
    folder = tmp_path.resolve()
    # A repository of the files as they are now, so that this also checks what is not committed.
    run("git", "init", "--bare", folder / "vo2kit.git")
    git = "git", f"--git-dir={folder}/vo2kit.git", f"--work-tree={CHECKOUT}"
    run(*git, "add", "--all", cwd=CHECKOUT)
    run(*git, "-c", "user.name=test", "-c", "user.email=test@invalid", "commit", "-m", "Test")
    pip(folder, "install", "--no-compile", *SETTINGS, f"git+file://{folder}/vo2kit.git")
    assert_demo_runs(folder)
