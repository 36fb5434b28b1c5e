"""The command that runs a cross build's programs, as its toolchain file gives it."""

from pathlib import Path


def command(build: Path, program: Path, *options: str) -> list[str]:
    """Return the words that run `program` of the build folder, with more of QEMU's options."""
    emulator, *own = (build / "emulator.txt").read_text(encoding="utf-8").split(";")
    return [emulator, *options, *own, str(program)]
