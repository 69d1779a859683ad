"""Queries to the Gaia archive, as asynchronous TAP jobs whose results are cached."""

import hashlib
import os
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from astropy.config import get_cache_dir_path
from astropy.utils.exceptions import AstropyUserWarning

from .._core.arrays import Array
from .._core.messages import needs_extra, warn

Progress = Callable[[str], None]
_ARCHIVE = "https://gea.esac.esa.int/tap-server/tap"
_MIRROR = "ASTRO_HISTORIC_GAIA_URL"
COLUMNS = (
    *("source_id", "ref_epoch", "ra", "dec", "parallax", "pmra", "pmdec"),
    *("radial_velocity", "ra_error", "dec_error", "pmra_error", "pmdec_error"),
    *("phot_g_mean_mag", "ruwe", "non_single_star"),
)
_ROW = np.dtype([(name, "i8" if name == "source_id" else "f8") for name in COLUMNS])
# astropy needs about a kilobyte for each row of a reply while it parses it.
_ROWS_IN_A_JOB = 400_000
# How long we wait for any one answer and for a job, and between questions about it.
_ANSWER_SECONDS = 120.0
_JOB_SECONDS = 3600.0
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.05, 15.0
_MOST_ASKINGS = 3
_ADVICE = "try again later, or give a table of stars as the reference"


def query_for(condition: str) -> str:
    """Write the ADQL for the stars of Gaia DR3 that meet a condition."""
    return (
        f"SELECT {', '.join(COLUMNS)} FROM gaiadr3.gaia_source "
        f"WHERE {condition} ORDER BY source_id"
    )


def _phase(job: Any, pause: float) -> str:
    """Ask how a job stands. A busy archive may fail to answer, and yet be at work."""
    from pyvo.dal import DALServiceError

    for _ in range(_MOST_ASKINGS - 1):
        with suppress(DALServiceError):
            return job.phase
        time.sleep(pause)
    return job.phase


def _wait(job: Any, progress: Progress) -> None:
    start, pause = time.monotonic(), _FIRST_PAUSE_SECONDS
    while (phase := _phase(job, pause)) not in ("COMPLETED", "ERROR", "ABORTED"):
        waited = time.monotonic() - start
        if waited > _JOB_SECONDS:
            raise TimeoutError(
                f"its job was still {phase.lower()} after {waited:.0f} s"
            )
        if pause > 1:
            progress(f"waiting for the Gaia archive ({phase.lower()}, {waited:.0f} s)")
        time.sleep(pause)
        pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
    job.raise_if_error()


def _run(service: Any, query: str, progress: Progress) -> tuple[Array, bool]:
    """Run one job. Return its rows, and whether the archive cut the list short."""
    job = service.submit_job(query, maxrec=_ROWS_IN_A_JOB)
    try:
        job.run()
        _wait(job, progress)
        progress("downloading stars from the Gaia archive")
        result = job.fetch_result()
    finally:
        with suppress(Exception):  # the archive removes old jobs by itself
            job.delete()
    # A service that has begun with OK reports what went wrong after the table.
    statuses = {
        info.value.upper(): info.content
        for info in result.votable.iter_info()
        if info.name == "QUERY_STATUS"
    }
    if "ERROR" in statuses:
        raise ValueError(statuses["ERROR"])
    table = result.to_table()
    columns = {name.lower(): table[name] for name in table.colnames}
    if lacking := [name for name in COLUMNS if name not in columns]:
        raise ValueError(f"its reply has no column {lacking[0]!r}")
    rows = np.empty(len(table), _ROW)
    rows["source_id"] = columns["source_id"]
    for name in COLUMNS[1:]:
        rows[name] = np.ma.filled(np.ma.array(columns[name], float), np.nan)
    return rows, "OVERFLOW" in statuses or len(rows) >= _ROWS_IN_A_JOB


def _all_rows(service: Any, condition: str, progress: Progress) -> Array:
    """Run a query, and go on from the last star for as long as it is cut short."""
    rows, is_cut = _run(service, query_for(condition), progress)
    parts = [rows]
    while is_cut:
        if not len(rows):
            raise ValueError("it cut its reply short and would not give the rest")
        last = rows["source_id"].max()
        progress(f"asking for the rest, after {sum(map(len, parts)):,} stars")
        rest = query_for(f"{condition} AND source_id > {last}")
        rows, is_cut = _run(service, rest, progress)
        is_cut |= bool(np.any(rows["source_id"] <= last))
        parts.append(rows := rows[rows["source_id"] > last])
    if not len(parts[0]):
        raise ValueError("its reply was empty")
    return np.concatenate(parts)


@contextmanager
def _service(url: str) -> Iterator[Any]:
    """Open a TAP service. By itself, pyvo would wait for ever and close nothing."""
    with needs_extra("fetching stars from the Gaia archive", "gaia"):
        import pyvo
        import requests
    with ExitStack() as stack:
        session: Any = stack.enter_context(requests.Session())
        session.request = partial(session.request, timeout=_ANSWER_SECONDS)
        session.hooks["response"].append(lambda reply, **_: stack.enter_context(reply))
        overflow = pyvo.dal.DALOverflowWarning
        with warnings.catch_warnings(action="ignore", category=overflow):
            yield pyvo.dal.TAPService(url, session=session)


def _download(url: str, condition: str, progress: Progress) -> Array:
    try:
        with _service(url) as service:
            progress("asking the Gaia archive for stars")
            return _all_rows(service, condition, progress)
    except ImportError:
        raise
    except Exception as error:  # pyvo, requests, urllib3 and the parser have their own
        why = " ".join(str(error).split())[:300].rstrip(".") or type(error).__name__
        is_late = isinstance(error, TimeoutError) or "timed out" in why
        raise (TimeoutError if is_late else ConnectionError)(
            f"the Gaia archive at {url} gave no stars: {why}; {_ADVICE}"
        ) from error


def _keep(path: Path, rows: Array) -> None:
    """Write to the cache, so that no reader ever meets half a file."""
    unfinished = path.with_suffix(f".{os.getpid()}.npy")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(unfinished, rows)
        unfinished.replace(path)
    except OSError as error:
        warn(f"Gaia's stars could not be cached: {error}", AstropyUserWarning)


def fetch(condition: str, progress: Progress) -> Array:
    """Return the stars that meet an ADQL condition, from the cache or the archive."""
    url = os.environ.get(_MIRROR) or _ARCHIVE
    digest = hashlib.sha256(f"{url} {query_for(condition)}".encode()).hexdigest()
    path = get_cache_dir_path() / "astro_historic" / f"gaia_{digest[:32]}.npy"
    with suppress(OSError, ValueError, EOFError):
        if (rows := np.load(path)).dtype == _ROW:
            return rows
    rows = _download(url, condition, progress)
    _keep(path, rows)
    return rows
