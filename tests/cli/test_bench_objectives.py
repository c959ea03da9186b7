"""`bench` judges each instance in its own objective."""

import json

from greenshop.experiments.benchmark import Bench, distance_of, known_instances


def test_a_shop_with_one_objective_is_run_in_that_one(tmp_path):
    parts = [{"id": "part", "operations": [{"id": "cut", "times": {"M": 3}}]}]
    products = [{"id": name, "due": 4, "priority": 5, "parts": parts} for name in "AB"]
    shop = {"machines": [{"id": "M"}], "products": products}
    (tmp_path / "several.json").write_text(json.dumps(shop))
    (tmp_path / "one.json").write_text(json.dumps(shop | {"default_objectives": ["tardiness"]}))
    (tmp_path / "best_known.csv").write_text("instance,lower,upper\none,,8\nseveral,6,6\n")
    one, several = Bench(tmp_path / "runs", "cpsat", 30, 1, 0).lines(known_instances(tmp_path))
    assert (one.objective, one.value, one.distance) == ("tardiness", 10, 0.25)
    assert one.conflict == "bound over the best known tardiness"
    assert (several.objective, several.value, several.conflict) == ("makespan", 6, "")


def test_only_0_has_a_distance_from_a_best_of_0():
    assert (distance_of(0, 0), distance_of(3, 0)) == (0, None)
