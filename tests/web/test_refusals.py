"""Whose requests are answered, and what a wrong one is told."""

import socket

import pytest
from support.serving import answer_on

from chemsearch.web import limits
from chemsearch.web.guard import OwnNames
from chemsearch.web.limits import Refusal


@pytest.mark.parametrize("path", ["/", "/api/library", "/static/page.js", "/nowhere"])
@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "stranger.example"},
        {"Host": "127.0.0.1.stranger.example"},
        {"Host": "stranger.example@127.0.0.1"},
        {"Host": "["},
        {"Origin": "https://stranger.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_a_foreign_host_or_origin_is_refused(path, headers, server):
    answer = server.request(path, **headers)
    assert answer.status == 403 and "does not answer" in answer.json["error"]


def test_its_own_names_and_the_allowed_ones_are_answered(server):
    local = f"localhost:{server.port}"
    for headers in (
        {"Host": local, "Origin": f"http://{local}"},
        {"Host": "search.example", "Origin": "https://search.example"},
        {"Origin": "https://search.example"},  # a proxy that rewrites Host
    ):
        assert server.request("/api/search", {}, **headers).status == 200


def test_a_shared_server_answers_to_numbers_and_to_its_machines_name():
    for host in "192.0.2.7:8765", "[2001:db8::1]:8765", socket.gethostname():
        OwnNames("0.0.0.0", []).check(host, f"http://{host}")
    for listening_on, host in ("0.0.0.0", "stranger.example"), ("127.0.0.1", "192.0.2.7"):
        with pytest.raises(Refusal):
            OwnNames(listening_on, []).check(host, None)


@pytest.mark.parametrize(
    "path",
    [
        "/static/../server.py",
        "/static/..%2Fserver.py",
        "/static/%00",
        "/ketcher/..%2F__init__.py",
        "/ketcher/other.js",
        "/docs",
        "/api/records/111",
    ],
)
def test_only_the_pages_own_files_are_served(path, server):
    answer = server.request(path)
    assert answer.status == 404 and "there is no" in answer.json["error"]


@pytest.mark.parametrize("mode", ["substructure", "exact", "similar", "superstructure"])
@pytest.mark.parametrize("language", ["smiles", "smarts", "molfile"])
def test_a_query_is_never_taken_for_a_path(language, mode, server, tmp_path):
    (path := tmp_path / "query.smi").write_text("c1ccccc1 benzene\n")
    answer = server.request("/api/search", {language: str(path), "mode": mode})
    assert (answer.status, answer.json["part"]) == (422, "query")


@pytest.mark.parametrize(
    ("route", "body", "part", "cause"),
    [
        ("search", {"smiles": "C1CC"}, "query", "ring"),
        ("search", {"smiles": ""}, "query", "empty"),
        ("search", {"smiles": "C\ud800"}, None, ""),
        ("search", {"smiles": "C", "smarts": "C"}, None, "only one of"),
        ("search", {"smarts": "C", "mode": "exact"}, "query", "not a compound"),
        ("search", {"smiles": "C", "ignore": ["salts"]}, "query", "salts"),
        ("search", {"smiles": "C", "ignore": ["colour"]}, "ignore", "stereo"),
        ("search", {"smiles": "C", "threshold": 0.5}, "query", "only a similarity search"),
        ("search", {"where": "mw <"}, "where", "mw <"),
        ("search", {"where": "(" * 5000}, "where", ""),
        ("search", {"where": "clas < 3"}, "where", "did you mean 'class'"),
        ("search", {"sort": "nonsense"}, "sort", "nonsense"),
        ("search", {"properties": ["nonsense"]}, "properties", "nonsense"),
        ("search", {"limit": limits.HITS_IN_A_PAGE + 1}, "limit", "1000"),
        ("search", {"offset": -1}, "offset", "0"),
        ("search", {"timeout": 11}, "timeout", "10"),
        ("search", {"path": "/"}, "path", "no such key"),
        ("search", b"{", None, "not JSON"),
        ("search", b"[" * 100_000, None, ""),
        ("search", b"\xff", None, ""),
        ("near-misses", {"smiles": "C1CC"}, "query", "ring"),
        ("pictures", {"positions": list(range(limits.PICTURES + 1))}, "positions", "48"),
        ("export", {"format": "../x"}, "format", "sdf"),
        ("export", {"format": "csv", "smiles": "C1CC"}, "query", "ring"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_a_wrong_request_is_told_its_cause(route, body, part, cause, server):
    answer = server.request(f"/api/{route}", body)
    assert answer.status in (400, 422)
    assert cause in answer.json["error"] and part in (None, answer.json["part"])


def test_a_body_must_be_json_and_small(server):
    assert server.request("/api/search", b"{}", **{"Content-Type": "text/plain"}).status == 415
    assert server.request("/api/search", b"{}".ljust(limits.BODY_BYTES)).status == 200
    answer = server.request("/api/search", b"{}".ljust(limits.BODY_BYTES + 1))
    assert answer.status == 413 and "1,048,576 bytes" in answer.json["error"]


def test_no_method_changes_anything(server):
    for method in "PUT", "DELETE", "PATCH":
        (connection := server.connection()).request(method, "/api/records/0")
        assert answer_on(connection).status == 405


def test_the_page_may_reach_no_other_host(server):
    for path in "/", "/static/sketcher.html":
        policy = server.request(path).headers["Content-Security-Policy"]
        assert policy.startswith("default-src 'self'") and "http" not in policy
