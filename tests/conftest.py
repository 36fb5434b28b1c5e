from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

import vo2kit
import vo2kit.cli

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=1500)
settings.load_profile("quick")

_REAL_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def real_data():
    """The folder of public recordings, which is not part of the repository."""
    if not _REAL_DATA.is_dir():
        pytest.skip("the real recordings are absent")
    return _REAL_DATA


@pytest.fixture(autouse=True)
def _restore_runtime():
    target, threads = vo2kit.simd_target(), vo2kit.threads()
    yield
    vo2kit.set_simd_target(target)
    vo2kit.set_threads(threads)


@pytest.fixture
def read(tmp_path):
    """Reads contents as files whose names say nothing about their format."""

    def read_contents(*contents, **options):
        paths = [tmp_path / f"File{i}.DAT" for i in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return vo2kit.read(*paths, **options)

    return read_contents


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs a command in this process, and returns its `status`, `out` and `err`."""

    def run(*words):
        monkeypatch.setattr("sys.argv", ["vo2kit", *map(str, words)])
        with pytest.raises(SystemExit) as end:
            vo2kit.cli.main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=end.value.code, out=out, err=err)

    return run
