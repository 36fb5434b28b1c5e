"""The output folder: its lock, and how a table takes the place of the last one."""

import errno
import hashlib
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import Vo2kitError

PARQUET = "results.parquet"
CSV = "results.csv"

_OWN = ".vo2kit-cohort"
_RECEIPT = "wrote-"

if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


class Folder:
    """Beside its two tables, a run writes only inside one hidden folder."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.journal = path / _OWN / "journal"
        self.scratch = path / _OWN / "scratch"
        self.finished = path / _OWN / "finished"

    def _receipt(self, table: Path) -> Path:
        """A receipt is an empty file named for a table's hash, so it cannot be half written."""
        hashed = hashlib.sha256()
        with table.open("rb") as file:
            while piece := file.read(1 << 20):
                hashed.update(piece)
        return self.path / _OWN / f"{_RECEIPT}{hashed.hexdigest()}"

    def require_own_tables(self) -> None:
        """Refuse to go on if a file that no run wrote has the name of a table."""
        for table in (self.path / PARQUET, self.path / CSV):
            if os.path.lexists(table) and not (table.is_file() and self._receipt(table).exists()):
                raise Vo2kitError(
                    f"{table} was not written by vo2kit, or has been changed since, and is left as "
                    "it is. Move it away, or choose another --out."
                )

    def publish(self) -> None:
        """Move the tables from `scratch` into place. Stopped anywhere, each is whole and ours."""
        receipts = {self._receipt(self.scratch / name) for name in (PARQUET, CSV)}
        for name in (PARQUET, CSV):
            sync(self.scratch / name)
        for receipt in receipts:
            receipt.touch()
        sync(self.path / _OWN)
        self.require_own_tables()
        for name in (PARQUET, CSV):
            (self.scratch / name).replace(self.path / name)
        sync(self.path)
        for receipt in set((self.path / _OWN).glob(f"{_RECEIPT}*")) - receipts:
            receipt.unlink()


def sync(path: Path) -> None:
    """Wait until a file, or a folder's list of names, is on the disk."""
    is_folder = path.is_dir()
    try:
        descriptor = os.open(path, os.O_RDONLY if is_folder else os.O_RDWR)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError:
        # Windows and some network file systems cannot do this for a folder.
        if not is_folder:
            raise


@contextmanager
def claimed(path: Path) -> Iterator[Folder]:
    """Yield the folder, locked. The system drops the lock however the process ends."""
    folder = Folder(path)
    if not (path / _OWN).exists():
        folder.require_own_tables()
    (path / _OWN).mkdir(parents=True, exist_ok=True)
    with (path / _OWN / "lock").open("ab") as lock:
        try:
            _lock(lock.fileno())
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EACCES):
                raise Vo2kitError(
                    f"Another run is writing to {path}. Wait for it, or choose another --out."
                ) from None
            raise Vo2kitError(
                f"Cannot lock {path}: {error.strerror}. Choose an --out on a local disk."
            ) from None
        folder.require_own_tables()
        shutil.rmtree(folder.scratch, ignore_errors=True)
        folder.scratch.mkdir()
        try:
            yield folder
        finally:
            shutil.rmtree(folder.scratch, ignore_errors=True)
