"""The table of commands, as a Typer program."""

import importlib
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

import vo2kit

from . import METHOD_COMMANDS
from .flags import Argument, flags_of

# Each other command, and the module of this package that has it in its COMMANDS.
_MODULES = {
    "inspect": "inspection",
    "demo": "simulation",
    "simulate": "simulation",
    "manifest": "cohort",
    "cohort": "cohort",
    "fit": "study",
    "validate": "study",
    "export-c": "export",
}


def _without_types(parameters: list[Any]) -> list[Any]:
    """Keep Python's types, such as <bool> after a flag that takes no value, out of the help."""
    for parameter in parameters:
        if parameter.param_type_name == "argument" or parameter.is_flag:
            parameter.display_type_rich = lambda ctx: None
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


def build_app(wanted: str | None) -> typer.Typer:
    """Return the program. If `wanted` is a command, no other command's module is loaded."""
    app = typer.Typer(
        cls=_Group,
        help="Estimate VO2max from wearable signals. Not a medical device.",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    names = (*METHOD_COMMANDS, *_MODULES)
    for name in [wanted] if wanted and wanted in names else names:
        module = importlib.import_module(f"{__package__}.{_MODULES.get(name, 'method')}")
        command = module.COMMANDS[name] if name in _MODULES else module.method_command(name)
        app.command(name, cls=_Command)(_for_typer(command))
    return app


def _for_typer(command: Callable[..., None]) -> Callable[..., None]:
    """Return the command with Typer's own markers in its annotations."""

    def run(**arguments: Any) -> None:
        command(**arguments)

    parameters = []
    for flag in flags_of(command):
        marker = typer.Argument if isinstance(flag.declared, Argument) else typer.Option
        declared = marker(*flag.declared.spelling, **flag.declared.settings)
        run.__annotations__[flag.name] = annotation = Annotated[flag.annotation, declared]
        kind = inspect.Parameter.KEYWORD_ONLY
        parameters.append(
            inspect.Parameter(flag.name, kind, default=flag.default, annotation=annotation)
        )
    run.__doc__ = command.__doc__
    vars(run)["__signature__"] = inspect.Signature(parameters)
    return run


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
