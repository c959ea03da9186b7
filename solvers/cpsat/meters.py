"""What a unit of power adds to carbon or to cost over a span of working time.

A phase costs a difference of two sums of the rates, and those are linear between the changes of
the series. So the model grows with the changes, and not with the steps.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import accumulate

from ortools.sat.python.cp_model import FlatIntExpr, IntVar, LinearExpr

from greenshop.model.problem.calendars import Rates, Tariff
from greenshop.model.problem.integers import Option, Phase
from greenshop.solvers.cpsat.expressions import Amount, Stretches, ends_of, function_of, weighted
from greenshop.solvers.cpsat.tasks import Tasks


class Meter:
    """Counts plain energy: every step has the rate 1."""

    varies = False
    least = 1

    def __init__(self, tasks: Tasks) -> None:
        self.tasks = tasks

    def over(self, c: int, begin: Amount, steps: Amount) -> Amount:
        """The sum of the rates of so many steps of calendar c's working time."""
        return steps

    def between(self, c: int, begin: int, end: int) -> int:
        """The same for fixed times."""
        return end - begin

    def most(self, steps: int) -> int:
        return steps

    def work(self, m: int) -> LinearExpr:
        """What the machine's tasks draw."""
        return weighted([(literal, option.energy) for _, option, literal in self.tasks.on(m)])

    def busy(self, m: int) -> LinearExpr:
        """The sum of the rates of the steps in which tasks block the machine."""
        return self.tasks.load(m)


class Starts:
    """Each option's start in working time, cut wherever one of its phases meets a new rate."""

    def __init__(self, tasks: Tasks, tariffs: Sequence[Tariff]) -> None:
        self._tasks, self._problem, self._tariffs = tasks, tasks.problem, tariffs
        options = (option for task in self._problem.tasks for option in task.options)
        self._restoration = max(option.block - option.duration for option in options)
        self.rates = cache(self._rates)
        self.of: list[list[Stretches]] = []

    def furthest(self, c: int) -> int:
        """In working time. Nothing draws power later."""
        ready = (switch.ready for switch in self._problem.switches if switch.calendar == c)
        last = self._problem.calendars[c].working(self._tasks.horizon)
        return max([last + self._restoration, *ready])

    def _rates(self, tariff: Tariff, c: int) -> Rates:
        calendar = self._problem.calendars[c]
        return Rates(tariff.in_working_time(calendar, calendar.clock(self.furthest(c)) + 1))

    def size(self) -> int:
        """About how many stretches there will be."""
        total = 0
        for option in (option for task in self._problem.tasks for option in task.options):
            c = self._tasks.calendar_at(option.machine)
            changes = sum(len(self.rates(tariff, c).pieces) for tariff in self._tariffs)
            total += min(self.furthest(c), changes * (len(option.phases) + 1))
        return total

    def add(self, t: int) -> None:
        tasks, problem = self._tasks, self._problem
        options, starts, ends = problem.tasks[t].options, [], []
        self.of.append([self._stretches(t, i) for i in range(len(options))])
        for option, stretches in zip(options, self.of[t], strict=True):
            calendar = problem.calendar_of(problem.machines[option.machine])
            starts.append(stretches.of(calendar.clock))
            ends.append(stretches.of(lambda at: calendar.end(calendar.clock(at), option.duration)))  # noqa: B023
        # Implied, but the LP would not see that the options' starts make up the task's.
        tasks.model.add(tasks.start[t] == LinearExpr.sum(starts))
        tasks.model.add(tasks.end[t] == LinearExpr.sum(ends))

    def _stretches(self, t: int, i: int) -> Stretches:
        tasks, task = self._tasks, self._problem.tasks[t]
        option, windows = task.options[i], tasks.windows
        calendar = self._problem.calendars[c := tasks.calendar_at(option.machine)]
        first, last = windows.heads[t][i], min(task.deadline, tasks.horizon - windows.tails[t][i])
        latest = calendar.working(max(0, last)) - option.duration
        in_a_row = max(1, option.duration * task.unbroken)
        ranges = [
            (calendar.working(low), min(latest, calendar.working(high)))
            for low, high in tasks.times.open_starts(c, first, last, in_a_row)
        ]
        offsets = [0, *accumulate(phase.steps for phase in option.phases)]
        changes = {p.begin for tariff in self._tariffs for p in self.rates(tariff, c).pieces}
        breaks = {change - offset for change in changes for offset in offsets}
        breaks |= {period.worked - option.duration + 1 for period in calendar.periods(max(0, last))}
        begins = tasks.begins(t, option.machine)
        return Stretches(tasks.model, begins, ranges, breaks, tasks.chosen[t][i])


class SeriesMeter(Meter):
    varies = True

    def __init__(self, tasks: Tasks, starts: Starts, tariff: Tariff) -> None:
        super().__init__(tasks)
        self._model, self._starts, self._tariff = tasks.model, starts, tariff
        self.least = tariff.least
        self._sums: dict[object, IntVar] = {}

    def most(self, steps: int) -> int:
        return steps * self._tariff.most

    def between(self, c: int, begin: int, end: int) -> int:
        return self._starts.rates(self._tariff, c).between(begin, end)

    def over(self, c: int, begin: Amount, steps: Amount) -> Amount:
        if isinstance(steps, int) and not steps:
            return 0
        if isinstance(steps, int) and isinstance(begin, int):
            return self.between(c, begin, begin + steps)
        model = self._model
        total = model.new_int_var(0, self.most(self._starts.furthest(c)), "")
        model.add(total == self._before(c, begin + steps) - self._before(c, begin))
        model.add(total >= self._tariff.least * steps)
        model.add(total <= self._tariff.most * steps)
        return total

    def _before(self, c: int, time: Amount) -> IntVar | int:
        rates, model = self._starts.rates(self._tariff, c), self._model
        flat = FlatIntExpr(LinearExpr.constant(0) + time)
        terms = [(v, weight) for v, weight in zip(flat.vars, flat.coeffs, strict=True) if weight]
        if not terms:
            return rates.before(flat.offset)
        key = c, flat.offset, *((v.index, weight) for v, weight in terms)
        if key not in self._sums:
            reach = [sorted(weight * end for end in ends_of(v)) for v, weight in terms]
            first, last = (
                max(0, min(flat.offset + sum(ends), self._starts.furthest(c)))
                for ends in zip(*reach, strict=True)
            )
            model.add((at := model.new_int_var(first, last, "")) == time)
            stretches = Stretches(model, at, [(first, last)], [p.begin for p in rates.pieces])
            model.add(at == stretches.of(int))
            self._sums[key] = function_of(model, [(stretches, rates.before)])
        return self._sums[key]

    def work(self, m: int) -> LinearExpr:
        return self._drawn(m, lambda option: option.phases)

    def busy(self, m: int) -> LinearExpr:
        return self._drawn(m, lambda option: [Phase(option.block, 1)])

    def _drawn(self, m: int, phases_of: Callable[[Option], Sequence[Phase]]) -> LinearExpr:
        rates, terms = self._starts.rates(self._tariff, self.tasks.calendar_at(m)), []
        for t, option, literal in self.tasks.on(m):
            options = self.tasks.problem.tasks[t].options
            stretches = self._starts.of[t][options.index(option)]
            price = partial(_price, rates, phases_of(option))
            terms.append(function_of(self._model, [(stretches, price)], len(options) > 1))
            least = min((price(at) for each in stretches.all for at in each[:2]), default=0)
            self._model.add(terms[-1] >= least * literal)
        return LinearExpr.sum(terms)


def _price(rates: Rates, phases: Sequence[Phase], begin: int) -> int:
    total = 0
    for steps, power in phases:
        total, begin = total + power * rates.between(begin, begin + steps), begin + steps
    return total
