"""Every bundled table is in the notice of sources and terms."""

import re
from fnmatch import fnmatch
from pathlib import Path

from astro_historic import datasets


def test_the_notice_names_every_table():
    notice = (Path(__file__).parents[2] / "NOTICE.md").read_text(encoding="utf-8")
    patterns = re.findall("`(.+?)`", notice)
    assert [
        n for n in datasets.names() if not any(fnmatch(n, p) for p in patterns)
    ] == []
