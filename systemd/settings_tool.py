"""Reads settings for the installer and the app's unit, with the product's own loader."""

import json
import tomllib
from pathlib import Path
from typing import Any

import click

from edge.documents import write_atomically
from edge.settings.loader import load_settings
from edge.settings.secret import reveal
from edge.text import decode
from smartseat import SmartseatError

FILE = click.Path(path_type=Path)


@click.group()
def tool() -> None:
    pass


@tool.command()
@click.argument("path", type=FILE)
def login(path: Path) -> None:
    """Check the settings, and print the broker, the username and the password, a line each."""
    mqtt = load_settings(path).mqtt
    password = "" if mqtt.password is None else reveal(mqtt.password)
    click.echo(f"{mqtt.host}:{mqtt.port}\n{mqtt.username or ''}\n{password}")


@tool.command()
@click.argument("app", type=FILE)
@click.argument("seat", type=FILE)
@click.argument("merged", type=FILE)
def merge(app: Path, seat: Path, merged: Path) -> None:
    """Write the settings in APP to MERGED, with the contacts in SEAT added."""
    settings = _checked(app)
    contacts = settings.setdefault("notify", [])
    contacts += [contact for contact in _chair_contacts(seat, merged) if contact not in contacts]
    lines = [f"# Made from {app} and {seat} at each start of the app. Edit those."]
    lines += [f"{key} = {_as_toml(value)}" for key, value in settings.items()]
    content = "\n".join([*lines, ""]).encode()
    if not merged.exists() or merged.read_bytes() != content:  # a full disk must not stop the app
        write_atomically(merged, content)


def _chair_contacts(seat: Path, merged: Path) -> list[Any]:
    if not seat.exists():
        return []
    try:
        return list(_checked(seat).get("notify", []))
    except SmartseatError as error:
        # That mistake stops the chair too, which is just what the app has to tell somebody.
        click.echo(f"{error} The app keeps the contacts that it had.", err=True)
        return list(_checked(merged)["notify"]) if merged.exists() else []


def _checked(path: Path) -> dict[str, Any]:
    load_settings(path)
    return tomllib.loads(decode(path.read_bytes()).removesuffix("\x1a"))


def _as_toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_as_toml(k)} = {_as_toml(v)}" for k, v in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_as_toml, value)) + "]"
    if isinstance(value, float):
        return repr(value)
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


if __name__ == "__main__":
    try:
        tool()
    except SmartseatError as error:
        raise SystemExit(str(error)) from None
