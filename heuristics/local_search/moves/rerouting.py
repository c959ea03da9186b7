"""Other machines for a part's consecutive tasks, with its trips put where they cost least.

Each trip is priced against the routes as they are, so trips that adjoin are priced only roughly.
"""

from numpy import int64, uint32

from greenshop.heuristics.chromosome.decoder import drive
from greenshop.heuristics.chromosome.edits import may_drive, option_on, other_option
from greenshop.heuristics.chromosome.genome import ANY_VEHICLE
from greenshop.heuristics.chromosome.tables import NONE, Indices
from greenshop.heuristics.kernels.jit import Callback, inner
from greenshop.heuristics.kernels.random_numbers import uniform
from greenshop.heuristics.local_search.candidate import (
    Candidate,
    Prices,
    along,
    set_option,
)
from greenshop.heuristics.local_search.moves.routes import (
    BARRED,
    Window,
    free_for,
    loaded_steps,
    next_to_try,
    onward,
    put_between,
    trip_price,
    window_of,
)
from greenshop.model.problem.integers import UNLIMITED

_MOST_TASKS = 4
_TRIES = 32
_UNBALANCING = 0.3  # the share of a trip that, on another vehicle, is taken to be overtime


@Callback
def reroute_part(candidate: Candidate, task: int) -> bool:
    """The move is only made if its price is within the allowance."""
    options, new, slots = candidate.tables.options, candidate.genome.option, candidate.slots
    prices, allowance, lists = candidate.prices, candidate.edit[0].allowance, candidate.lists
    tasks = lists[0][: _choose_machines(candidate, task, lists[0])]
    transfers, places = lists[1][: _transfers_around(candidate, tasks, lists[1])], lists[2]
    for t in tasks:
        allowance -= prices.energy * (options[new[t]].energy - options[slots[t].choice].energy)
        allowance -= prices.waste * (options[new[t]].waste - options[slots[t].choice].waste)
    for transfer in transfers:
        allowance += _saved_without(candidate, prices, transfer)
    if not len(tasks) or not _find_places(candidate, prices, transfers, places, allowance):
        for t in tasks:
            new[t] = slots[t].choice
        return False
    for t in tasks:
        set_option(candidate, int(t), int(new[t]))
    for i in range(len(transfers)):
        transfer, place = transfers[i], places[i]
        if place == NONE:
            candidate.genome.vehicle[transfer] = ANY_VEHICLE
        elif place != transfer:
            slot = candidate.slots[place]
            put_between(candidate, transfer, transfer, slot.previous, place, slot.resource)
    return True


@inner
def _choose_machines(candidate: Candidate, task: int, tasks: Indices) -> int:
    """Change the task and perhaps some that follow; list them in `tasks`, and return how many."""
    tables, genome, slots, stream = (
        candidate.tables,
        candidate.genome,
        candidate.slots,
        candidate.stream,
    )
    count, option = 0, other_option(tables, genome, stream, task)
    while option != NONE and count < _MOST_TASKS:
        genome.option[task], tasks[count] = option, task
        count += 1
        follower = along(candidate, task, True)
        if follower == NONE:
            break
        # Consecutive tasks on one machine need no trip, so they are best moved together.
        together = slots[follower].place == slots[task].place
        if uniform(stream) > (0.75 if together else 0.25):
            break
        task, option = follower, option_on(tables, genome, follower, tables.options[option].machine)
        if option == NONE or (not together and uniform(stream) < 0.5):
            option = other_option(tables, genome, stream, task)
    return count


@inner
def _transfers_around(candidate: Candidate, tasks: Indices, transfers: Indices) -> int:
    """List the transfers to and from the tasks, each once and in order, and return how many."""
    tables, count, previous = candidate.tables, 0, NONE
    for task in tasks:
        node = tables.nodes[task]
        for transfer in tables.links[node.first_before : node.end_before]:
            if transfer >= tables.tasks and tables.nodes[transfer].before != previous:
                transfers[count] = transfer
                count += 1
        for transfer in tables.links[node.first_after : node.end_after]:
            if transfer >= tables.tasks:
                transfers[count] = transfer
                count += 1
        previous = task
    return count


@inner
def _saved_without(candidate: Candidate, prices: Prices, transfer: int) -> float:
    slot = candidate.slots[transfer]
    if slot.resource == NONE:
        return 0.0
    vehicle = candidate.tables.resources[slot.resource]
    empty = slot.lead - onward(candidate, vehicle, slot.at, slot.next)
    waited = slot.start - slot.lead - free_for(candidate, transfer)
    driving = trip_price(prices, vehicle, empty, loaded_steps(slot) - vehicle.handling)
    return float(driving + prices.waiting * waited)


@inner
def _find_places(
    candidate: Candidate, prices: Prices, transfers: Indices, places: Indices, allowance: float
) -> bool:
    """Note each transfer's best place, one after the other, as long as the allowance lasts."""
    tables, genome = candidate.tables, candidate.genome
    low = arrival = 0
    for i in range(len(transfers)):
        if allowance < 0:
            return False
        transfer, source = transfers[i], tables.nodes[transfers[i]].before
        own = window_of(candidate, transfer, transfer)
        if i and source == tables.nodes[transfers[i - 1]].after:
            soonest = arrival + tables.options[genome.option[source]].duration
        else:
            low, soonest = own.low, own.soonest
        # Only the last transfer's successor is sure to stay where it is.
        window = Window(
            low, own.high, soonest, own.latest if i == len(transfers) - 1 else UNLIMITED
        )
        price, places[i], arrival = _best_place(candidate, prices, transfer, window)
        if places[i] != NONE:
            low = genome.position[places[i]]
        allowance -= price
    return allowance >= 0


@inner
def _best_place(
    candidate: Candidate, prices: Prices, transfer: int, window: Window
) -> tuple[float, int, int]:
    """The least price of the transfer's new trip, the trip that it goes before, and its arrival.

    That trip is the transfer itself if it keeps its place, and `NONE` if it needs none.
    """
    tables, genome, slots = candidate.tables, candidate.genome, candidate.slots
    node, own = tables.nodes[transfer], slots[transfer]
    origin, goal = slots[node.before].place, tables.options[genome.option[node.after]].place
    if node.before < tables.tasks:
        origin = tables.options[genome.option[node.before]].place
    if origin == goal:
        return 0.0, NONE, window.soonest
    least, best, best_arrival, other = BARRED, NONE, window.soonest, NONE
    for attempt in range(1 + min(_TRIES, (window.high - window.low) // 2 + 1)):
        candidate.edit[0].work += 1
        if attempt:
            place = following = other = next_to_try(candidate, other, window.low, window.high)
            if other < 0 or other in (int64(transfer), int64(own.next)):
                continue
        elif own.resource != NONE and genome.position[transfer] >= window.low:
            place, following = transfer, own.next
        else:
            continue
        slot = slots[uint32(place)]
        vehicle = tables.resources[uint32(slot.resource)]
        empty = drive(tables, vehicle, slot.at, origin)
        loaded = drive(tables, vehicle, origin, goal)
        detour = empty + onward(candidate, vehicle, goal, following)
        detour -= onward(candidate, vehicle, slot.at, following)
        price = trip_price(prices, vehicle, detour, loaded)
        if price >= least:
            continue
        there = free_for(candidate, place) + empty
        arrival = max(there, window.soonest) + vehicle.handling + loaded
        late = arrival - (own.end - own.start) - window.latest
        price += prices.waiting * (max(0, window.soonest - there) + max(0, late))
        if slot.resource != own.resource:
            price += _UNBALANCING * prices.overtime * (detour + loaded)
        if price < least and may_drive(tables, transfer, slot.resource):
            least, best, best_arrival = price, place, arrival
    return least, best, best_arrival
