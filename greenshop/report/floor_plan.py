"""A drawing of the floor. A shop has no coordinates, so they are fitted to its distances."""

import math
from typing import NamedTuple

import networkx as nx
import numpy as np

from greenshop.model.shop.records import Shop, location_of

_ROUNDS = 60
_MOST_FITTED = 400


class FloorPlan(NamedTuple):
    """Positions from 0 to 1 across. `ways` are the aisles: from, to, and whether one-way."""

    places: dict[str, tuple[float, float]]
    ways: list[tuple[str, str, bool]]
    to_scale: bool


def floor_plan(shop: Shop) -> FloorPlan:
    graph: nx.Graph[str] = nx.Graph()
    graph.add_nodes_from(location_of(machine) for machine in shop.machines)
    aisles = (shop.layout.aisles if shop.layout else None) or []
    graph.add_weighted_edges_from((aisle.from_, aisle.to, aisle.metres) for aisle in aisles)
    table = (shop.layout.travel_times if shop.layout else None) or {}
    graph.add_weighted_edges_from(
        (a, b, time) for a, row in table.items() for b, time in row.items()
    )
    names = list(graph)
    if len(names) <= _MOST_FITTED and graph.size(weight="weight") > 0:
        positions = _fitted(nx.floyd_warshall_numpy(graph))
        places = {name: (float(x), float(y)) for name, (x, y) in zip(names, positions, strict=True)}
        return FloorPlan(places, [(aisle.from_, aisle.to, aisle.one_way) for aisle in aisles], True)
    across = math.ceil(math.sqrt(2 * len(names)))
    spots = (divmod(i, across) for i in range(len(names)))
    step = 1 / max(1, across - 1)
    return FloorPlan(
        {n: (c * step, r * step) for n, (r, c) in zip(names, spots, strict=True)}, [], False
    )


def _fitted(distances: np.ndarray) -> np.ndarray:
    """Classical scaling, then stress majorisation (Gansner, Koren and North 2004)."""
    size, farthest = len(distances), distances[np.isfinite(distances)].max() or 1
    # Some room between any two places keeps their labels apart.
    wanted = np.maximum(np.minimum(distances, 1.2 * farthest) / farthest, 0.06)
    centring = np.eye(size) - 1 / size
    scales, axes = np.linalg.eigh(-0.5 * centring @ wanted**2 @ centring)
    positions = np.random.default_rng(0).normal(0, 0.01, (size, 2))
    positions += axes[:, ::-1][:, :2] * np.sqrt(np.abs(scales[::-1][:2]))
    weights = (1 - np.eye(size)) / wanted**2
    for _ in range(_ROUNDS if size > 1 else 0):
        apart = positions[:, np.newaxis] - positions
        lengths = np.maximum(np.linalg.norm(apart, axis=2), 1e-9)
        pulls = positions + apart * (wanted / lengths)[..., np.newaxis]
        pulled = (weights[..., np.newaxis] * pulls).sum(axis=1) / weights.sum(axis=1, keepdims=True)
        positions = (positions + pulled) / 2
    positions -= positions.min(axis=0)
    return np.asarray(positions / (positions.max() or 1))
