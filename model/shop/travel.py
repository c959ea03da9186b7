"""Travel times between locations, from aisles or from a table."""

import math
from fractions import Fraction

import networkx as nx

from greenshop.model.shop.grid import Grid
from greenshop.model.shop.records import Layout, Shop, VehicleType
from greenshop.model.shop.units import exact


class Travel:
    """Driving times on the grid. Rows are worked out when first asked for."""

    def __init__(self, shop: Shop, grid: Grid) -> None:
        self._layout = shop.layout or Layout()
        self._grid = grid
        aisles = self._layout.aisles or []
        # Whole numbers keep the shortest paths exact and quick.
        self._per_metre = math.lcm(*(exact(aisle.metres).denominator for aisle in aisles))
        self._aisles: nx.MultiDiGraph[str] = nx.MultiDiGraph()
        for aisle in aisles:
            length = int(exact(aisle.metres) * self._per_metre)
            self._aisles.add_edge(aisle.from_, aisle.to, weight=length)
            if not aisle.one_way:
                self._aisles.add_edge(aisle.to, aisle.from_, weight=length)
        self._rows: dict[tuple[float, str], dict[str, int]] = {}

    def row(self, vehicle: VehicleType, origin: str) -> dict[str, int]:
        """Steps from `origin` to each location that can be reached from it."""
        key = (vehicle.speed_kmh, origin)
        if key not in self._rows:
            self._rows[key] = {**self._times_from(vehicle, origin), origin: 0}
        return self._rows[key]

    def _times_from(self, vehicle: VehicleType, origin: str) -> dict[str, int]:
        if self._layout.travel_times is not None:
            stated = self._layout.travel_times.get(origin, {})
            return {to: self._grid.steps(time) for to, time in stated.items()}
        if origin not in self._aisles:
            return {}
        per_step: Fraction = exact(vehicle.speed_kmh) * 1000 * self._per_metre * self._grid.hours
        lengths = nx.single_source_dijkstra_path_length(self._aisles, origin)
        return {
            to: -(-int(length) * per_step.denominator // per_step.numerator)
            for to, length in lengths.items()
        }
