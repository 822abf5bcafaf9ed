"""Asking for a secret: arguments are seen by other users, the shell's history and the audit log."""

import sys
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from pydantic import SecretStr


def ask_secret(label: str, *, twice: bool = False) -> "SecretStr":
    """From the terminal, or else the next line of standard input."""
    from pydantic import SecretStr

    if sys.stdin.isatty():
        return SecretStr(typer.prompt(label, hide_input=True, confirmation_prompt=twice))
    return SecretStr(sys.stdin.readline().rstrip("\r\n"))
