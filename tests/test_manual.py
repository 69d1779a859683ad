"""The output that the manual shows is what the commands print."""

import runpy
from pathlib import Path

import pytest

TOOL = runpy.run_path(str(Path(__file__).parents[1] / "tools" / "update_manual.py"))
PAGES = [p for p in TOOL["PAGES"] if "```console" in p.read_text(encoding="utf-8")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_is_not_stale(page):
    """After a change that is meant, run tools/update_manual.py."""
    assert TOOL["updated"](page) == page.read_text(encoding="utf-8")


def test_every_command_in_the_readme_runs_as_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = TOOL["PAGES"][0].read_text(encoding="utf-8").splitlines()
    commands = [line for line in lines if line.startswith("astro-historic ")]
    printed = "".join(map(TOOL["_output"], commands))
    assert len(commands) > 10
    assert "warning" not in printed
