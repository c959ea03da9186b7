"""The two evaluators, behind one interface.

`evaluate` times and scores the candidate, from position `first` on or, with `NONE`, from nothing.
It returns the position from which all is as it was, or `GIVEN_UP` once the move cannot be accepted.
`accept` makes that the current solution, whose times the moves then find in the slots.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint32

from greenshop.heuristics.chromosome.decoder import (
    Timing,
    new_timing,
    schedule_early,
    standby_energy,
    with_standby,
)
from greenshop.heuristics.chromosome.genome import Genome
from greenshop.heuristics.chromosome.incremental import Survey, estimate, new_survey, take_survey
from greenshop.heuristics.chromosome.side_constraints.placing import DecoderState
from greenshop.heuristics.chromosome.side_constraints.pricing import close, reprice
from greenshop.heuristics.chromosome.side_constraints.state import (
    KEPT,
    TRIAL,
    clear,
    keep,
    rewind_to,
)
from greenshop.heuristics.chromosome.side_constraints.timing import GIVEN_UP, Threshold, retime
from greenshop.heuristics.chromosome.tables import NONE, Records, Tables, record_type
from greenshop.heuristics.kernels.jit import Callback, inner
from greenshop.heuristics.kernels.random_numbers import RandomStream, uniform
from greenshop.heuristics.kernels.references import dereference
from greenshop.heuristics.local_search.costs import Guidance, Scalarisation, cost_of
from greenshop.heuristics.local_search.parameters import STANDBY_DOUBT
from greenshop.model.objectives import TARDINESS

# `current` is the index of the current solution's timing. The other is the candidate's.
_STATUS = record_type("current surveyed standby trial_standby", "", "")


class PlainState(NamedTuple):
    slots: Records
    usage: Records
    survey: Survey
    status: Records


class Trial(NamedTuple):
    """What both evaluators work on: the candidate in `state`, and the `current` genes.

    A move that makes orders later is hoped to gain `hope` in other ways. Tasks after it may lag by
    `patience` steps, and by `slack` more for each unit of cost that is allowed.
    """

    state: DecoderState
    current: Genome
    plain: PlainState
    edit: Records
    stream: RandomStream
    scalarisation: Scalarisation
    guidance: Guidance
    hope: float
    patience: float
    slack: float
    carbon_counts: bool


class Evaluator(NamedTuple):
    evaluate: Callback
    accept: Callback


def new_plain_state(tables: Tables) -> PlainState:
    slots, usage = (np.stack([each, each], dtype=each.dtype) for each in new_timing(tables))
    return PlainState(slots, usage, new_survey(tables), np.zeros(1, _STATUS))


@Callback
def _evaluate_fully(trial: Trial, first: int) -> int:
    state, edit, timing = trial.state, trial.edit[0], trial.state.timing
    if first == NONE:
        clear(state.tables, timing)
        first, threshold = 0, Threshold(0.0, 0.0, np.inf, False, np.inf)
    else:
        first, strict = (
            rewind_to(timing, trial.current.order, first),
            not timing.tallies[KEPT].violation,
        )
        lag = trial.patience + trial.slack * max(0.0, edit.allowance) if strict else np.inf
        prices = trial.scalarisation.weight[TARDINESS], trial.guidance.violation
        threshold = Threshold(*prices, edit.allowance + trial.hope, strict, lag)
    end = retime(state, first, edit.last, threshold)
    if end == len(state.genome.order):
        close(state)
    if end != GIVEN_UP:
        reprice(state)
    edit.work += timing.tallies[TRIAL].notes
    return end


@Callback
def _accept_fully(trial: Trial, _: int) -> int:
    keep(trial.state.timing)
    return 0


@inner
def _timing(trial: Trial, index: int) -> Timing:
    return Timing(trial.plain.slots[index], trial.plain.usage[index])


@Callback
def _evaluate_plainly(trial: Trial, first: int) -> int:
    """Most moves are refused on an estimate, and few of the rest need their standby worked out."""
    tables, genome = dereference(trial.state.tables), dereference(trial.state.genome)
    status, edit, dispatch = trial.plain.status[0], trial.edit[0], dereference(trial.state.dispatch)
    spare, ceiling = _timing(trial, 1 - status.current), np.inf
    if first != NONE:
        timing, survey = _timing(trial, status.current), dereference(trial.plain.survey)
        if not status.surveyed:
            take_survey(tables, dereference(trial.current), timing, survey)
        status.surveyed, ceiling = 1, edit.cost + edit.allowance
        near, driving = estimate(tables, genome, first, edit.last, timing, survey, spare, dispatch)
        edit.work += edit.last - first + len(tables.resources)
        # The estimate cannot see standby. Take it to stay, but now and then to fall.
        hoped = int(status.standby * (1.0 - uniform(trial.stream) ** STANDBY_DOUBT))
        cost = cost_of(trial.scalarisation, with_standby(near, hoped))
        if cost + trial.guidance.driving * driving > ceiling:
            return GIVEN_UP
    score, tally = (
        schedule_early(tables, genome, spare, dispatch),
        trial.state.timing.tallies[TRIAL],
    )
    edit.work += len(genome.order)
    tally.driving = tally.setup = tally.moment = tally.violation = tally.beyond = 0
    for r in range(tables.machines, len(tables.resources)):
        tally.driving += spare.usage[r].busy
    if cost_of(trial.scalarisation, score) + trial.guidance.driving * tally.driving > ceiling:
        return GIVEN_UP
    status.trial_standby = 0
    if trial.carbon_counts:
        status.trial_standby = standby_energy(tables, genome, spare, score.makespan)
    tally.makespan, tally.carbon, tally.waste, tally.tardiness, tally.cost = with_standby(
        score, status.trial_standby
    )
    return len(genome.order)


@Callback
def _accept_plainly(trial: Trial, first: int) -> int:
    status, state = trial.plain.status[0], trial.state
    status.current, status.standby, status.surveyed = 1 - status.current, status.trial_standby, 0
    timed, slots, genome = trial.plain.slots[status.current], state.timing.slots, state.genome
    for n in genome.order[max(0, first) :]:
        source, slot = timed[uint32(n)], slots[uint32(n)]
        slot.start = slot.key = slot.begins = source.start
        slot.end, slot.frees, slot.lead = source.end, source.start + source.block, source.lead
        slot.resource, slot.previous, slot.next = source.resource, source.previous, NONE
        slot.place, slot.origin, slot.at = source.place, source.origin, source.at
        slot.choice = genome.option[uint32(n)] if n < state.tables.tasks else source.resource
        if source.previous >= 0:
            before = slots[uint32(source.previous)]
            slot.free, before.next = before.frees, n
    for usage in trial.plain.usage[status.current]:
        if usage.last >= 0:
            slots[usage.last].next = NONE
    state.timing.tallies[KEPT] = state.timing.tallies[TRIAL]
    return 0


FULL = Evaluator(_evaluate_fully, _accept_fully)
"""It keeps every rule, and times only what a move changes."""
PLAIN = Evaluator(_evaluate_plainly, _accept_plainly)
"""For shops without side constraints. It is quicker, and saves standby by itself."""
