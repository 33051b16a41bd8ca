"""The commands that work on a plant's store."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from railtwin import admin_api
from railtwin.cli.flags import AsJson, Encoding, Sheet, print_json
from twin.errors import InputError

user = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Logins and tokens.")
register = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="The hazard register as a spreadsheet."
)

Plant = Annotated[Path, Option(metavar="FILE", help="The plant file.")]
Name = Annotated[str, Argument(metavar="NAME")]
FromStdin = Annotated[bool, Option("--password-stdin", help="Read the password from standard input.")]
_ROLES = "viewer, supervisor or safety_officer."


def _password(from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.readline().rstrip("\r\n")
    if not sys.stdin.isatty():
        raise InputError("there is no terminal to ask for a password at. Use --password-stdin.")
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))


@user.command()
def add(
    name: Name, role: Annotated[str, Option(help=_ROLES)], plant: Plant, from_stdin: FromStdin = False
) -> None:
    """Add a user. From the first one on, every page and route needs a login."""
    admin_api.add_user(name, role=role, password=_password(from_stdin), plant=plant)
    print(f"Added {name} as {role}.")


@user.command()
def change(
    name: Name,
    plant: Plant,
    role: Annotated[str | None, Option(help=_ROLES)] = None,
    password: Annotated[bool, Option("--password", help="Ask for a new password.")] = False,
    from_stdin: FromStdin = False,
) -> None:
    """Change a role or a password. A new password revokes the user's logins and tokens."""
    admin_api.change_user(
        name, role=role, password=_password(from_stdin) if password or from_stdin else None, plant=plant
    )
    print(f"Changed {name}.")


@user.command()
def remove(name: Name, plant: Plant) -> None:
    """Remove a user, with their logins and tokens."""
    admin_api.remove_user(name, plant=plant)
    print(f"Removed {name}.")


@user.command("list")
def list_(plant: Plant, as_json: AsJson = False) -> None:
    """List the users and their roles."""
    users = admin_api.list_users(plant=plant)
    if as_json:
        print_json({"users": [{"name": name, "role": role} for name, role in users.items()]})
    else:
        print("\n".join(f"{role:15} {name}" for name, role in users.items()) or "There are no users.")


@user.command()
def token(name: Name, plant: Plant) -> None:
    """Print a new token for a program, with that user's role. It is shown only this once."""
    print(admin_api.user_token(name, plant=plant))


def report(
    kind: Annotated[str, Argument(metavar="risk|shift")],
    plant: Plant,
    out: Annotated[Path, Option(metavar="FILE.html", help="The file to write.")],
    hours: Annotated[float, Option(metavar="N", help="How far back a shift report looks.")] = 8,
) -> None:
    """Write the risk assessment or a shift handover, to print."""
    print(f"Wrote {admin_api.report(kind, plant=plant, out=out, hours=hours)}.")


@register.command()
def export(plant: Plant, out: Annotated[Path, Option(metavar="FILE", help="An .xlsx or .csv file.")]) -> None:
    """Write the register."""
    print(f"Wrote {admin_api.export_register(plant=plant, out=out)}.")


@register.command("import")
def import_(
    file: Annotated[Path, Argument(help="An exported register, with your changes.")],
    plant: Plant,
    apply: Annotated[str | None, Option(metavar="REASON", help="Make the changes, for this reason.")] = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    as_json: AsJson = False,
) -> None:
    """Show what a file would change in the register, or change it."""
    changes = admin_api.import_register(
        file, plant=plant, apply=apply, encoding=encoding, sheet=sheet
    ).to_dict("records")
    if as_json:
        print_json({"changes": changes, "applied": bool(apply)})
        return
    for each in changes:
        print(f"{each['asset']} {each['hazard']}: {'; '.join(each['changes'])}")
    done = "Changed" if apply else "With --apply REASON, this would change"
    print(f"{done} {len(changes)} of the hazards.")
