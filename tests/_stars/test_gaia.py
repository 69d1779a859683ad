"""Fetching Gaia, from a stand-in for the archive on the loopback address.

The server follows the IVOA's TAP and UWS protocols, and its stars are simulated.
"""

import io
import re
import socket
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.config import set_temp_cache
from astropy.coordinates import SkyCoord
from astropy.io.votable import from_table
from astropy.io.votable.tree import Info
from astropy.table import Table

from astro_historic import apply_proper_motion, datasets, identify
from astro_historic._stars import archive, gaia
from astro_historic._stars.catalogue import designated
from astro_historic._stars.reference import as_reference
from astro_historic._tables.provenance import recorded

CONNECT, LOOK_UP = socket.socket.connect, socket.getaddrinfo
ARCSEC = np.pi / 648000
FIRST = 2**60
JOB = """<?xml version="1.0"?>
<uws:job xmlns:uws="http://www.ivoa.net/xml/UWS/v1.0" version="1.1"
 xmlns:xlink="http://www.w3.org/1999/xlink"><uws:jobId>1</uws:jobId>
<uws:phase>{phase}</uws:phase><uws:results>
<uws:result id="result" xlink:href="{url}/async/1/results/result"/></uws:results>
<uws:errorSummary type="fatal"><uws:message>Out of memory</uws:message>
</uws:errorSummary></uws:job>"""


def simulated_sky():
    """61 Cygni, Bellatrix without a motion, and faint stars on the equator."""
    named = [
        apply_proper_motion(datasets.bright_star(name), "J2016")
        for name in ("61 Cygni", "Bellatrix")
    ]
    table = Table({name: np.zeros(7) for name in archive.COLUMNS}, masked=True)
    table["source_id"], table["ref_epoch"] = FIRST + np.arange(7), 2016.0
    table["ra"] = [star.ra.deg for star in named] + [10, 20, 30, 359.99, 50]
    table["dec"][:2] = [star.dec.deg for star in named]
    table["pmra"][0], table["pmdec"][0] = 4164.0, 3250.0
    table["pmra"].mask[1] = table["pmdec"].mask[1] = True
    table["pmdec"][5], table["parallax"][0] = 2500.0, 286.0
    table["radial_velocity"] = [-66.0, 18.0, 0, 0, 0, 0, 0]
    table["phot_g_mean_mag"] = [4.8, 1.7, 9, 10, 10.9, 13, 13]
    return table


class Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def send(self, status, body=b"", location=None, missing=0):
        self.send_response(status)
        if location:
            self.send_header("Location", self.server.url + location)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        with suppress(OSError):
            self.wfile.write(body[: len(body) - missing])

    def do_POST(self):
        server = self.server
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        if form.get("ACTION") == ["DELETE"]:  # as pyvo 1.5 asks for it
            return self.do_DELETE()
        if server.fault == "unavailable":
            return self.send(503, b"Down for maintenance")
        if server.fault == "silent":
            return server.closing.wait()
        if "QUERY" in form:
            server.queries.append(form["QUERY"][0])
            server.phases = ["PENDING"]
        else:
            last = {"error": "ERROR", "slow": "QUEUED"}.get(server.fault, "COMPLETED")
            server.phases = ["EXECUTING", last]
        return self.send(303, location="/async/1")

    def do_DELETE(self):
        self.server.deleted += 1
        self.send(303, location="/async")

    def do_GET(self):
        server = self.server
        if self.path.endswith("result"):
            return self.send(200, self.result(), missing=200 * (server.fault == "cut"))
        phase = server.phases[0]
        if server.fault == "busy" and phase == "COMPLETED":
            server.fault = ""
            return self.send(502)
        if "WAIT" in self.path or server.asked:
            server.phases = server.phases[1:] or server.phases
        server.asked = not server.asked
        return self.send(200, JOB.format(phase=phase, url=server.url).encode())

    def result(self):
        stars, query, fault = (
            self.server.stars,
            self.server.queries[-1],
            self.server.fault,
        )
        if fault == "page":
            return b"<html><body>Please log in</body></html>"
        kept = stars["phot_g_mean_mag"] < float(re.search(r"mag < (\d+)", query)[1])
        if (after := re.search(r"source_id > (\d+)", query)) and fault != "stuck":
            kept &= stars["source_id"] > int(after[1])
        if circles := re.findall(r"CIRCLE\('ICRS', (.*?), (.*?), (.*?)\)", query):
            ra, dec, size = np.radians(np.array(circles, float)).T[..., np.newaxis]
            apart = erfa.seps(ra, dec, *np.radians([stars["ra"], stars["dec"]]))
            kept &= np.any(apart < size, axis=0)
        most = {"overflow": 2, "stuck": 2, "empty": 0}.get(fault, 100)
        reply = from_table(stars[kept][:most])
        late = "OVERFLOW" if 0 < most < kept.sum() else "ERROR" * (fault == "late")
        reply.resources[0].infos.append(Info(name="QUERY_STATUS", value="OK"))
        reply.to_xml(stream := io.BytesIO(), tabledata_format="binary2")
        info = f'<INFO name="QUERY_STATUS" value="{late}">Disk full</INFO>' * bool(late)
        return stream.getvalue().replace(b"</TABLE>", b"</TABLE>" + info.encode())


@pytest.fixture
def server(offline, monkeypatch, tmp_path):
    """Start the stand-in, and allow connections to it alone."""
    pytest.importorskip("pyvo")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:

        def connect(client, address):
            assert address == server.server_address
            CONNECT(client, address)

        def look_up(host, *more):
            assert host == "127.0.0.1"
            return LOOK_UP(host, *more)

        server.url = f"http://127.0.0.1:{server.server_port}/tap"
        server.stars, server.queries, server.fault = simulated_sky(), [], ""
        server.deleted, server.asked, server.closing = 0, False, threading.Event()
        monkeypatch.setenv("ASTRO_HISTORIC_GAIA_URL", server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(socket.socket, "connect", connect)
        monkeypatch.setattr(socket, "getaddrinfo", look_up)
        monkeypatch.setattr(gaia, "hipparcos", designated)  # which is quicker
        thread = threading.Thread(target=server.serve_forever, args=[0.01])
        thread.start()
        with set_temp_cache(tmp_path):
            yield server
        server.closing.set()
        server.shutdown()
        thread.join()


def gaia_rows(reference):
    return sorted((reference.ids[reference.ids >= FIRST] - FIRST).tolist())


def test_gaia_is_completed_with_hipparcos(server):
    said = []
    reference = as_reference("Gaia", progress=said.append)
    assert gaia_rows(reference) == [0, 2, 3, 4]
    assert len(reference) == len(designated()) + 3
    stars = reference.find(["61 Cygni", "Bellatrix", "Vega"])
    assert reference.labels(stars).tolist() == [str(FIRST), "HIP 25336", "HIP 91262"]
    assert reference.names(stars)[0] == "61 Cygni"
    assert reference.epoch[stars].tolist() == [2016, 1991.25, 1991.25]
    assert reference.km_s[stars] == pytest.approx([-66, 18, np.nan], nan_ok=True)
    assert "Gaia archive" in said[0]
    assert server.deleted == 1


def test_the_query_is_recorded_and_its_result_cached(server, tmp_path):
    @recorded()
    def tool(reference):
        return Table({"ids": as_reference(reference).ids})

    stars = datasets.reference_stars("gaia")
    assert stars["pmra"][0].to_value(u.mas / u.yr) == pytest.approx(4164)
    for result in tool("gaia"), tool(stars):
        assert [result.meta["reference_query"]] == server.queries
        assert result.meta["sources"] == ["Gaia DR3", "Hipparcos"]
        assert np.array_equal(result["ids"], stars["source_id"])
    (cached,) = tmp_path.rglob("*.npy")
    cached.write_bytes(cached.read_bytes()[:-50])
    assert len(as_reference("gaia")) == len(stars)
    assert len(server.queries) == 2


def test_fields_go_deeper_and_allow_for_proper_motion(server, monkeypatch):
    monkeypatch.setattr(gaia, "_FIELDS_IN_A_JOB", 1)
    then = erfa.s2c(np.radians(359.99), -2.5 * 316 * ARCSEC)
    around = np.array([then, then, [np.nan] * 3])
    reference = as_reference(
        "gaia", around=around, year=1700, radius=5 * ARCSEC, named=["61 Cygni", "a"]
    )
    assert gaia_rows(reference) == [0, 5]
    assert reference.nearest(then, 1700)[1] < 0.1 * ARCSEC
    assert len(server.queries) == 2


@pytest.mark.parametrize(("fault", "jobs"), [("overflow", 3), ("busy", 1)])
def test_a_cut_list_is_continued_and_a_busy_archive_asked_again(server, fault, jobs):
    server.fault = fault
    assert gaia_rows(as_reference("gaia")) == [0, 2, 3, 4]
    assert len(server.queries) == jobs


@pytest.mark.parametrize(
    ("fault", "error", "words"),
    [
        ("error", ConnectionError, "Out of memory"),
        ("late", ConnectionError, "Disk full"),
        ("unavailable", ConnectionError, ""),
        ("cut", ConnectionError, "IncompleteRead"),
        ("page", ConnectionError, ""),
        ("stuck", ConnectionError, "cut its reply short"),
        ("empty", ConnectionError, "its reply was empty"),
        ("slow", TimeoutError, "still queued"),
        ("silent", TimeoutError, "timed out"),
    ],
)
def test_a_failure_is_named_and_not_cached(server, monkeypatch, fault, error, words):
    server.fault = fault
    with monkeypatch.context() as patch:
        if error is TimeoutError:
            patch.setattr(
                archive, f"_{'JOB' if fault == 'slow' else 'ANSWER'}_SECONDS", 0.5
            )
        with pytest.raises(error, match=f"gave no stars: .*{words}.*try again later"):
            as_reference("gaia")
    assert server.deleted == len(server.queries)
    server.fault = ""
    assert gaia_rows(as_reference("gaia")) == [0, 2, 3, 4]


@pytest.mark.filterwarnings("ignore:Keyword name")
@pytest.mark.parametrize("suffix", ["csv", "fits"])
def test_hipparcos_under_the_archives_headings_reads_back(suffix, tmp_path):
    datasets.reference_stars("hipparcos")[:50].write(path := tmp_path / f"s.{suffix}")
    again, whole = as_reference(path), as_reference()
    assert again.name == "Hipparcos"
    assert erfa.sepp(again.at(1800), whole.at(1800, slice(50))).max() < 1e-6 * ARCSEC
    assert np.array_equal(again.double, whole.double[:50])


def test_a_tool_finds_a_star_that_only_gaia_has(server):
    then = SkyCoord(359.99 * u.deg, -2.5 * 191 * u.arcsec)
    found = identify(then, epoch=1825, reference="gaia", count=1)
    assert found["match"].tolist() == [FIRST + 5]
    assert "CIRCLE" in found.meta["reference_query"]
