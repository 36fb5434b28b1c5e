"""The table of commands."""

import importlib
from typing import Annotated

import typer

import vo2kit

from ..methods import METHODS

# Each command, and the module of this package that has it in its COMMANDS.
_MODULES = {
    **dict.fromkeys(("estimate", *METHODS), "method"),
    "inspect": "inspection",
    "demo": "simulation",
    "simulate": "simulation",
    "manifest": "cohort",
    "cohort": "cohort",
    "fit": "study",
    "validate": "study",
    "export-c": "export",
}


def build_app(wanted: str | None) -> typer.Typer:
    """Return the program. If `wanted` is a command, no other command's module is loaded."""
    app = typer.Typer(
        help="Estimate VO2max from wearable signals. Not a medical device.",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name in [wanted] if wanted and wanted in _MODULES else _MODULES:
        module = importlib.import_module(f"{__package__}.{_MODULES[name]}")
        app.command(name)(module.COMMANDS[name])
    return app


def _print_version(asked: bool) -> None:
    if asked:
        print(f"vo2kit {vo2kit.__version__} ({vo2kit.simd_target()})")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Show the version and exit."
        ),
    ] = False,
) -> None:
    pass
