"""The flags of all the commands."""

import argparse
import re
from importlib import import_module

import astropy.units as u
import pytest

from astro_historic import cli


@pytest.fixture(scope="module")
def parsers():
    commands = argparse.ArgumentParser().add_subparsers()
    for module in cli._COMMANDS.values():
        import_module(module, cli.__name__).add_to(commands)
    return commands.choices


@pytest.mark.parametrize(
    ("flags", "commands"),
    [
        ("--reference --modern-stars", "calibrate identify offsets reduce"),
        ("--observatory --seen-from", "compare offsets residuals"),
        ("--object --body", "offsets reduce residuals"),
        ("--star-frame --reference-frame", "offsets reduce"),
        ("--ephemeris", "reduce residuals"),
        ("--radius", "calibrate identify offsets"),
        ("--catalogue --catalog", "calibrate convert identify"),
    ],
)
def test_one_flag_has_one_meaning(parsers, flags, commands):
    flags, found = flags.split(), {}
    for name, parser in parsers.items():
        actions = {parser._option_string_actions.get(flag) for flag in flags}
        assert len(actions) == 1, f"in {name}, {flags} are not aliases"
        if action := actions.pop():
            found[name] = action
    assert set(commands.split()) <= set(found)
    if flags == ["--radius"]:
        assert all(action.type("30") == 30 * u.arcsec for action in found.values())


def test_the_help_is_in_full_sentences(parsers):
    fragments = [
        f"{name} {action.dest}"
        for name, parser in parsers.items()
        for action in parser._actions
        if action.dest != "help" and not re.fullmatch(r"[A-Z].*\.", action.help or "")
    ]
    assert fragments == []
