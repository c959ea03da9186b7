"""Every field belongs to a rule, and an engine either has a place for a rule or refuses it."""

import pkgutil
from importlib import import_module

import pytest
from shops import plain_shop

import greenshop
from greenshop import InputError, Machine, check, export, simulate, solve
from greenshop.model.rules import NO_RULE, RULES, Engine, rules_of

RECORDS = "Shop Machine VehicleType Product Part Operation Assembly AssemblyRework"


def engines():
    """Each engine, with the package whose modules its places are in."""
    for module in pkgutil.walk_packages(greenshop.__path__, "greenshop."):
        if module.name.endswith((".engine", ".simulation")):
            found = vars(import_module(module.name)).values()
            package = module.name.rpartition(".")[0]
            yield from ((each, package) for each in found if isinstance(each, Engine))


ENGINES = {engine.name: (engine, package) for engine, package in engines()}


def test_each_field_belongs_to_one_rule_or_is_known_to_need_none():
    listed = " ".join([*RULES.values(), NO_RULE]).split()
    fields = {f for name in RECORDS.split() for f in getattr(greenshop, name).model_fields}
    assert sorted(listed) == sorted(fields)


@pytest.mark.parametrize("name", ENGINES)
def test_each_place_that_an_engine_names_exists(name):
    engine, package = ENGINES[name]
    assert engine.places.keys() <= RULES.keys()
    for place in filter(None, engine.places.values()):
        assert callable(pkgutil.resolve_name(f"{package}.{place}"))


def test_only_the_rules_in_use_count():
    assert "lines" not in rules_of(plain_shop(dedicated_lines=False))
    assert {"lines", "transport", "rework"} <= rules_of(plain_shop(dedicated_lines=True))


def test_a_field_that_no_engine_knows_is_refused_by_name():
    class Sleepy(Machine):
        nap_time: float = 0

    shop = plain_shop()
    sleepy = shop.model_copy(update={"machines": [*shop.machines, Sleepy(id="Z", nap_time=1)]})
    with pytest.raises(InputError, match="cannot take this shop, which uses nap_time"):
        solve(sleepy)


@pytest.mark.parametrize(
    ("name", "use"),
    [
        ("the checker", lambda shop, plan, _: check(shop, plan)),
        ("simulation", lambda shop, plan, _: simulate(shop, plan)),
        ("list scheduling", lambda shop, *_: solve(shop)),
        ("the bounds", lambda shop, *_: solve(shop)),
        ("the decoder", lambda shop, *_: solve(shop, method="pso")),
        ("the CP-SAT model", lambda shop, *_: solve(shop, method="cpsat")),
        ("the CP-SAT model", lambda shop, _, folder: export(shop, folder / "m.pb")),
        ("the MILP", lambda shop, *_: solve(shop, method="milp")),
        ("the branch and bound", lambda shop, *_: solve(shop, method="branch-and-bound")),
        ("the MILP", lambda shop, _, folder: export(shop, folder / "m.lp")),
        ("exact timing", lambda shop, *_: solve(shop, method="milp")),
    ],
)
def test_an_engine_that_lacks_a_rule_refuses_by_name(monkeypatch, tmp_path, name, use):
    plan = solve(plain_shop(), evaluations=1).schedules[0]
    monkeypatch.delitem(ENGINES[name][0].places, "transport")
    with pytest.raises(InputError, match=f"{name} cannot take this shop, which uses transport"):
        use(plain_shop(), plan, tmp_path)
