from astropy.table import Table

from astro_historic.cli import main
from astro_historic.reproductions import _tittel
from astro_historic.reproductions._figure import Figure


def test_text(capsys):
    assert main(["reproduce", "Tittel"]) == 0
    printed = capsys.readouterr().out
    assert "-633.05" in printed
    assert "distinct results" in printed


def test_ecsv(capsys):
    assert main(["reproduce", "tittel", "--format", "ecsv"]) == 0
    table = Table.read(capsys.readouterr().out, format="ascii.ecsv")
    assert table.colnames[:3] == ["source", "quantity", "printed"]
    assert 12.28728 in table["printed"]


def test_a_miss_fails(capsys, monkeypatch):
    monkeypatch.setattr(_tittel, "figures", lambda: [Figure("s", "q", 1, 2, 0.1, "")])
    assert main(["reproduce", "tittel"]) == 1
    assert "1 of the printed values" in capsys.readouterr().err
