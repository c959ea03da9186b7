"""The board's guards and its folder, without a browser."""

import io
import json
import time
import urllib.request

import pytest
from serving import serving

from greenshop import check, read_result
from greenshop.board.server import application

OWN = {"Origin": "http://localhost"}


@pytest.fixture
def client(tmp_path):
    client = application(tmp_path / "board", "secret").test_client()
    assert client.get("/?token=secret").status_code == 302
    return client


def post(client, action, status=200, **body):
    body = {"revision": client.get("/api/state").json["revision"]} | body
    response = client.post(f"/api/{action}", json=body, headers=OWN)
    assert response.status_code == status, response.json
    return response.json


def bring(client, name):
    post(client, "accept", version=post(client, "read", bundled=name)["version"])


def upload(client, *files):
    data = {"files": [(io.BytesIO(content), name) for name, content in files]}
    return client.post("/api/upload", data=data, headers=OWN)


@pytest.mark.parametrize(
    "path",
    ["/", "/?token=wrong", "/?token=é", "/api/state", "/api/state?token=secret", "/static/main.js"],
)
def test_nothing_is_shown_without_the_token(tmp_path, path):
    assert application(tmp_path, "secret").test_client().get(path).status_code == 403


@pytest.mark.parametrize(
    ("listening", "host", "status"),
    [
        ("127.0.0.1", "127.0.0.1:80", 302),
        ("127.0.0.1", "[::1]", 302),
        ("127.0.0.1", "rebound.example", 403),
        ("127.0.0.1", "localhost.example", 403),
        ("127.0.0.1", "192.0.2.1", 403),
        ("0.0.0.0", "192.0.2.1", 302),
        ("0.0.0.0", "rebound.example", 403),
    ],
)
def test_only_its_own_host_names_are_served(tmp_path, listening, host, status):
    client = application(tmp_path, "secret", listening).test_client()
    assert client.get("/?token=secret", headers={"Host": host}).status_code == status


@pytest.mark.parametrize("origin", [None, "null", "http://other.example", "http://localhost:81"])
def test_another_site_changes_nothing(client, origin):
    headers = {"Origin": origin} if origin else {}
    body = {"revision": 0, "bundled": "week"}
    assert client.post("/api/read", json=body, headers=headers).status_code == 403


def test_nothing_outside_the_folder_is_read_or_written(client, tmp_path):
    (tmp_path / "private.json").write_text("{}")
    for name in "../x.csv", "/x.csv", "a/b.csv", "..", "":
        assert upload(client, (name, b"a")).status_code == 400
    post(client, "read", 400, bundled=str(tmp_path / "private.json"))
    post(client, "read", 400, upload=-1)
    for path in "/releases/1/..%2F..%2F..%2Fprivate.json", "/static/../server.py":
        assert client.get(path).status_code == 404
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["board", "private.json"]


def test_uploads_are_limited(client):
    for files in [("a.csv", bytes(50_000_001))], [(f"{n}.csv", b"a") for n in range(101)]:
        response = upload(client, *files)
        assert (response.status_code, "50 MB in 100 files" in response.json["error"]) == (413, True)


def test_a_faulty_request_is_told_its_cause(client):
    assert "Bring a shop" in post(client, "release", 400)["error"]
    assert "seconds" in post(client, "solve", 400, seconds=1e9)["error"]
    assert (
        "until" in post(client, "change", 400, events={"breakdowns": [{"machine": "M"}]})["error"]
    )
    number = upload(client, ("shop.json", b"{")).json["upload"]
    assert post(client, "read", upload=number)["errors"]


def test_a_stale_tab_overwrites_nothing(client):
    draft = post(client, "read", bundled="week")["version"]
    bring(client, "small-shop")
    assert "another tab" in post(client, "accept", 409, version=draft, revision=0)["error"]
    assert "out of date" in post(client, "accept", 409, version=draft)["error"]
    post(client, "undo", 409, revision=0)
    assert client.get("/api/state").json["shop"]["name"] == "small-shop"


def test_one_run_at_a_time_and_a_stopped_one_keeps_its_plans(client, tmp_path):
    bring(client, "week")
    post(client, "solve", seconds=3600)
    post(client, "solve", 429)
    post(client, "undo", 429)
    while not client.get("/api/state").json["run"]["saved"]:
        time.sleep(0.1)
    post(client, "stop")
    while (state := client.get("/api/state").json)["run"]["running"]:
        time.sleep(0.1)
    version = tmp_path / f"board/versions/{state['current']['number']:04}"
    assert read_result(version / "plan.json").run.interrupted
    assert check(version / "shop.json", version / "plan.json").ok


def test_a_killed_server_comes_back_with_all_that_was_accepted(tmp_path):
    def opened(link):
        opener, base = (
            urllib.request.build_opener(
                urllib.request.HTTPCookieProcessor(), urllib.request.ProxyHandler({})
            ),
            link.split("/?")[0],
        )
        opener.open(link).close()

        def ask(action="state", **body):
            data = (
                json.dumps(body | {"revision": ask()["revision"]}).encode()
                if action != "state"
                else None
            )
            with opener.open(
                urllib.request.Request(f"{base}/api/{action}", data, {"Origin": base})
            ) as answer:
                return json.load(answer)

        return ask

    with serving(tmp_path) as link:
        assert link.startswith("http://127.0.0.1:")
        ask = opened(link)
        ask("accept", version=ask("read", bundled="small-shop")["version"])
        ask("solve", seconds=1)
        while ask()["run"]["running"]:
            time.sleep(0.1)
        ask("release")
        before = ask("undo")["state"]
        ask("solve", seconds=60)
    with serving(tmp_path) as link:
        ask = opened(link)
        assert ask() == before | {"run": None}
        assert ask("redo")["state"]["current"]["what"] == "Solved"
    assert check(tmp_path / "releases/0001/shop.json", tmp_path / "releases/0001/plan.json").ok
