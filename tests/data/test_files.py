import json
import os
import re
import warnings

import pytest
from samples import JOB_SHOP, MATRIX, TESTS
from shops import plain_data, plain_shop

from greenshop import InputError, Shop, ShopWarning, check, read, read_result, solve, write
from greenshop.data import json_shops, text
from greenshop.data.shops import bundled_paths
from greenshop.model.shop.tasks import count_tasks

STORED = TESTS / "format1"


def opened(tmp_path, content, name="shop.json"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read(tmp_path / name)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_json_and_benchmark_files_open_in_any_unicode_form(tmp_path, encoding, newline):
    shop = json.dumps(plain_data() | {"name": "轴承 é"}, indent=1, ensure_ascii=False)
    assert opened(tmp_path, shop.replace("\n", newline).encode(encoding)) == plain_shop(
        name="轴承 é"
    )
    saved = (JOB_SHOP + MATRIX).replace("\n", newline).encode(encoding)
    assert opened(tmp_path, saved, "a.dat") == opened(tmp_path, JOB_SHOP + MATRIX, "a.txt")


@pytest.mark.parametrize(
    ("name", "page"), [("Größe é", "cp1252"), ("内圈磨床", "gbk"), ("M磨床1", "gbk")]
)
def test_a_legacy_code_page_is_recognised_and_announced(tmp_path, name, page):
    content = json.dumps(plain_data() | {"name": name}, ensure_ascii=False).encode(page)
    with pytest.warns(ShopWarning, match="not Unicode"):
        assert opened(tmp_path, content).name == name


@pytest.mark.parametrize(
    ("name", "page"),
    [("Токарный станок", "cp1251"), ("ベアリング工場", "cp932"), ("베어링 공장 기계", "cp949")],
)
def test_another_code_page_is_read_once_it_is_named(tmp_path, name, page):
    content = json.dumps(plain_data() | {"name": name}, ensure_ascii=False).encode(page)
    with pytest.warns(ShopWarning, match="if names are wrong.*--encoding"):
        opened(tmp_path, content)
    assert read(tmp_path / "shop.json", encoding=page).name == name


def test_json_numbers_may_be_text(tmp_path):
    content = json.dumps(plain_data() | {"format": "1", "auxiliary_kw": "6.0"})
    assert opened(tmp_path, content) == plain_shop()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"machines": [}', "line 1, column 15"),
        ("", "empty"),
        ("[]", "one object"),
        ('{"name": "a", "name": "b"}', "duplicate key 'name'"),
        ('{"format": 2}', "newer than this greenshop"),
        ('{"auxiliary_kw": Infinity}', "auxiliary_kw: must be a finite number"),
        ('{"schedules": []}', "this is a result"),
        ('{"a":' * 50, "nested more than 32 deep"),
        ('{"name": "\\ud800"}', "name: is not valid Unicode"),
        ("2 2\n1 1 1 3\n", "line 2: the file ends after 1 of its 2 jobs"),
        ("1 2\n1 1 3 3\n", "line 2: unknown machine 3"),
        ("1 2\n1 1 1 -3\n", "line 2: -3 is negative"),
        ("1 2\n1 1 1 3 7\n", "left over"),
        (JOB_SHOP + "0 1\n1 0\n", "square travel matrix of 3 rows"),
        ("2 2 1\n0 1\n1 0\n1 0 1\n1 0 1\n", "cycle"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"shop\.json: .*{re.escape(message)}"):
        opened(tmp_path, content)


def test_an_oversized_file_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit"):
        opened(tmp_path, json.dumps(plain_data()))


def test_the_three_benchmark_formats_are_told_apart_by_content(tmp_path):
    plain, transport = (opened(tmp_path, content, "x") for content in (JOB_SHOP, JOB_SHOP + MATRIX))
    assert [o.times for o in plain.products[0].parts[0].operations] == [
        {"M1": 3},
        {"M1": 4, "M2": 0},
    ]
    assert plain == opened(tmp_path, "2 2\n2 1 0 3 2 0 4 1 0\n1 1 1 5\n", "x")
    assert (plain.vehicles, transport.vehicles[0].count) == ([], 2)
    assert transport.layout.travel_times["LU"] == {"LU": 0, "M1": 1, "M2": 2.5}
    graph = opened(tmp_path, "# split\n3 2 2\n0 1\n0 2\n1 0 2\n1 0 3\n2 0 9 1 4\n", "x")
    assert [solve(shop).schedules[0].makespan for shop in (plain, transport, graph)] == [5, 8, 6]


def test_every_bundled_shop_opens_cleanly_and_says_where_it_is_from():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert all(read(name).description for name in bundled_paths())
    assert {"bearing-shop", "small-shop", "paper-table3", "N01", "N06"} <= set(bundled_paths())


def test_a_result_reads_back_as_it_was_written(tmp_path):
    result = solve(plain_shop(), out=tmp_path / "result.json")
    assert read_result(tmp_path / "result.json") == result


def test_a_failed_write_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    write(plain_shop(), path := tmp_path / "shop.json")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write(plain_shop(name="other"), path)
    assert read(path) == plain_shop()
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.filterwarnings("ignore::greenshop.ShopWarning")
@pytest.mark.parametrize("release", [STORED, STORED / "f0d63b1"], ids=["7a0d374", "f0d63b1"])
@pytest.mark.parametrize("name", ["shop.json", "shop.xlsx", "shop"])
def test_stored_files_of_format_1_open_whole(tmp_path, name, release):
    shop, result = read(release / name), read_result(release / "result.json")
    assert check(shop, result).ok
    for content, stored in ((shop, "shop.json"), (result, "result.json")):
        write(content, tmp_path / stored)
        assert holds(*(json.loads((folder / stored).read_text()) for folder in (tmp_path, release)))


@pytest.mark.filterwarnings("ignore::greenshop.ShopWarning")
def test_stored_events_still_give_the_stored_shop(cli, tmp_path):
    old = STORED / "f0d63b1"
    assert check(old / "replanned-shop.json", old / "replanned.json").ok
    events = "--events", old / "events.json", "--let-slip", "--method", "cpsat", "--out", "r.json"
    cli("replan", old / "shop.json", old / "result.json", *events, "--out-instance", "new.json")
    assert read(tmp_path / "new.json") == read(old / "replanned-shop.json")


def holds(new, old):
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_too_many_tasks_are_refused_before_any_record_is_built(tmp_path, monkeypatch):
    data = plain_data()
    data["products"][0]["assembly"]["reworks"] = [{"redo": ["turn"]}]
    data["products"][0]["parts"][0]["operations"][0]["reworks"] = "2"
    data["products"][0]["quantity"] = 30_000
    tasks = count_tasks(Shop(**data))
    monkeypatch.setattr(json_shops, "Shop", None)
    with pytest.raises(InputError, match=f"the shop has {tasks:,} tasks; the limit is 20,000"):
        opened(tmp_path, json.dumps(data))


@pytest.mark.parametrize("name", ["[" * 40, '"[' * 80, '\\"{' * 80, "\\"])
def test_brackets_in_text_are_no_nesting(tmp_path, name):
    data = {"name": name, "description": "{" * 40} | plain_data() | {"name": name}
    assert opened(tmp_path, json.dumps(data)).name == name


def chain(*machines):
    steps = [{"id": f"O{o}", "times": {name: 1}} for o, name in enumerate(machines)]
    return {"id": "P", "parts": [{"id": "p", "operations": steps}]}


def test_a_long_routing_needs_no_way_back_unless_another_unit_follows(tmp_path):
    ways = {"A": "BCD", "B": "ACD", "C": "D", "D": "C"}
    data = {
        "machines": [{"id": name} for name in ways],
        "vehicles": [{"id": "V"}],
        "layout": {"travel_times": {a: dict.fromkeys(goals, 1) for a, goals in ways.items()}},
        "products": [chain(*"AB" * 500, *"CD" * 500)],
    }
    assert count_tasks(opened(tmp_path, json.dumps(data))) == 2000
    data["products"][0]["quantity"] = 2
    with pytest.raises(InputError, match="'A' is unreachable from 'C', but V may have to drive"):
        opened(tmp_path, json.dumps(data))


def with_no_vehicle(tmp_path, layout, **more):
    product = chain("saw", "mill")
    for step, time in zip(product["parts"][0]["operations"], (3, 4), strict=True):
        step["times"] = dict.fromkeys(step["times"], time)
    data = {"time_unit": "min", "machines": [{"id": "saw"}, {"id": "mill"}], "layout": layout}
    return opened(tmp_path, json.dumps(data | {"products": [product]} | more))


def makespan(shop):
    return solve(shop, method="cpsat", objectives=["makespan"]).schedules[0].makespan


@pytest.mark.filterwarnings("error::greenshop.ShopWarning")
def test_travel_times_with_no_vehicle_are_announced_and_the_advice_works(tmp_path):
    layout = {"travel_times": {"saw": {"mill": 10}, "mill": {"saw": 10}}}
    with pytest.warns(ShopWarning, match="travel times are not counted.*--vehicles 1"):
        assert makespan(with_no_vehicle(tmp_path, layout)) == 7
    assert [makespan(read(tmp_path / "shop.json", vehicles=n)) for n in (0, 1)] == [7, 17]
    assert makespan(with_no_vehicle(tmp_path, layout, vehicles=[{"id": "cart"}])) == 17
    assert makespan(read(tmp_path / "shop.json", vehicles=0)) == 7


def test_aisles_with_no_vehicle_ask_for_one_with_a_speed(tmp_path):
    layout = {"aisles": [{"from": "saw", "to": "mill", "metres": 600}]}
    with pytest.warns(ShopWarning, match="aisles are not counted.*speed_kmh"):
        assert makespan(with_no_vehicle(tmp_path, layout)) == 7
    with pytest.raises(InputError, match=r"no vehicle type.*speed_kmh"):
        read(tmp_path / "shop.json", vehicles=1)
    cart = {"id": "cart", "speed_kmh": 3.6}
    assert makespan(with_no_vehicle(tmp_path, layout, vehicles=[cart])) == 17
