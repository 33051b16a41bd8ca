"""The command line. Exit status: 0 it ran, 2 bad input, 1 anything else.

Commands import their machinery late, so that --help is instant.
"""

import io
import sys
from typing import Annotated

import typer
from typer import Option

from railtwin.cli import administration, battery, history, machines, plant, springs
from twin.errors import InputError

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)

for command in (
    plant.demo,
    plant.init,
    plant.run,
    plant.health,
    machines.design,
    machines.simulate,
    machines.check,
    battery.whatif,
    battery.calibrate,
    administration.report,
):
    app.command()(command)
app.command("import")(history.import_)
for command in (history.export, history.backup, history.restore):
    app.command()(command)
app.add_typer(springs.app, name="springs")
app.add_typer(administration.register, name="register")
app.add_typer(administration.user, name="user")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # an ASCII locale has no ° or ≤
    try:
        app(prog_name="railtwin")
    except InputError as error:
        print(f"railtwin: {error}", file=sys.stderr)
        sys.exit(2)
    except ConnectionError as error:
        sys.exit(f"railtwin: {error}")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"railtwin {version('railtwin')}")
        raise typer.Exit


@app.callback()
def railtwin(
    _version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print it.")
    ] = False,
) -> None:
    """A digital twin and risk monitor for a rail workshop. To look around: railtwin demo"""
