"""What a unit of power adds to carbon or to cost over a span of working time.

A phase costs a difference of two sums of the rates, and those are linear between the changes of
the series. So the model grows with the changes, and not with the steps.
"""

from collections.abc import Callable, Sequence
from functools import partial

from ortools.sat.python.cp_model import FlatIntExpr, IntVar, LinearExpr

from greenshop.model.problem.calendars import Rates, Tariff
from greenshop.model.problem.integers import Phase
from greenshop.solvers.cpsat.expressions import Amount, Stretches, ends_of, function_of, weighted
from greenshop.solvers.cpsat.starts import Starts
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

    def work(self, t: int, less: Sequence[int]) -> LinearExpr:
        """What the task draws beyond a power for each machine."""
        ways = zip(self.tasks.leads[t], self.tasks.problem.tasks[t].options, strict=True)
        return weighted(
            [(x, option.energy - less[option.machine] * option.block) for x, option in ways]
        )

    def busy(self, m: int) -> LinearExpr:
        """The sum of the rates of the steps in which tasks block the machine."""
        return self.tasks.load(m)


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

    def work(self, t: int, less: Sequence[int]) -> LinearExpr:
        cases = []
        for option, starts in zip(
            self.tasks.problem.tasks[t].options, self._starts.of[t], strict=True
        ):
            phases = [Phase(steps, power - less[option.machine]) for steps, power in option.phases]
            cases.append((starts, self._pricing(option.machine, phases)))
        return self._unless_joined(t, function_of(self._model, cases))

    def _unless_joined(self, t: int, amount: IntVar) -> IntVar:
        """Only a load's leader pays for it."""
        model, leads = self._model, self.tasks.leads[t]
        if not any(option.load for option in self.tasks.problem.tasks[t].options):
            return amount
        least, most = ends_of(amount)
        paid = model.new_int_var(min(0, least), max(0, most), "")
        model.add(paid == 0).only_enforce_if([~literal for literal in leads])
        for literal in leads:
            model.add(paid == amount).only_enforce_if(literal)
        return paid

    def busy(self, m: int) -> LinearExpr:
        terms = []
        for t, option, literal in self.tasks.on(m):
            options = self.tasks.problem.tasks[t].options
            stretches = self._starts.of[t][options.index(option)]
            price = self._pricing(m, [Phase(option.block, 1)])
            rates = function_of(self._model, [(stretches, price)], len(options) > 1)
            terms.append(self._unless_joined(t, rates))
            least = min((price(at) for each in stretches.all for at in each[:2]), default=0)
            self._model.add(terms[-1] >= least * literal)
        return LinearExpr.sum(terms)

    def _pricing(self, m: int, phases: Sequence[Phase]) -> Callable[[int], int]:
        return partial(_price, self._starts.rates(self._tariff, self.tasks.calendar_at(m)), phases)


def _price(rates: Rates, phases: Sequence[Phase], begin: int) -> int:
    total = 0
    for steps, power in phases:
        total, begin = total + power * rates.between(begin, begin + steps), begin + steps
    return total
