"""What machines and the shop's auxiliary power draw, as a meter counts it."""

from collections.abc import Iterator, Mapping

from ortools.sat.python.cp_model import IntVar, LinearExpr

from greenshop.model.problem.integers import Restart
from greenshop.solvers.cpsat.expressions import Amount, ends_of
from greenshop.solvers.cpsat.meters import Meter
from greenshop.solvers.cpsat.sequences import IDLE, Queue
from greenshop.solvers.cpsat.tasks import Tasks


def shop_energy(tasks: Tasks, queues: Mapping[int, Queue], meter: Meter) -> LinearExpr:
    problem, terms = tasks.problem, []
    if problem.auxiliary_power:
        lit = tasks.times.working(problem.calendar, tasks.makespan)
        terms.append(problem.auxiliary_power * meter.over(problem.calendar, 0, lit))
    machines = [MachineEnergy(tasks, m, queues.get(m), meter) for m in range(len(problem.machines))]
    terms += [term for machine in machines for term in machine.terms()]
    bases = [machine.base for machine in machines]
    terms += [meter.work(t, bases) for t in range(len(problem.tasks))]
    return LinearExpr.sum(terms)


class MachineEnergy:
    """It may overstate standby. It understates only where a relaxation has left out the `queue`.

    Its terms hold none of the tasks' energy but the power `base` in each of their steps.
    """

    def __init__(self, tasks: Tasks, m: int, queue: Queue | None, meter: Meter) -> None:
        self._tasks, self._model, self._meter, self._queue = tasks, tasks.model, meter, queue
        self._m, self._machine = m, tasks.problem.machines[m]
        self._options, self._c = tasks.on(m), tasks.calendar_at(m)
        self._begins = {t: tasks.begins(t, m) for t, _, _ in self._options}
        self._changeovers = queue.changeovers if queue else dict.fromkeys(self._begins, 0)
        restoration = max((o.block - o.duration for _, o, _ in self._options), default=0)
        last = tasks.problem.calendars[self._c].working(tasks.horizon)
        self._latest = max(last + restoration, self._machine.switch.ready)
        on_throughout = meter.varies and not restoration and self._is_on_throughout()
        self.base = self._standby_power() if on_throughout else 0

    def _is_on_throughout(self) -> bool:
        """From a known time to the makespan, which then is all that its standby depends on."""
        problem, switch = self._tasks.problem, self._machine.switch
        if problem.span or self._machine.restart or switch.since is None:
            return False
        needed = any(len(problem.tasks[t].options) == 1 for t in self._begins)
        least = problem.calendars[self._c].working(self._tasks.windows.critical_path)
        return (needed or switch.stays_on) and switch.since <= least

    def terms(self) -> Iterator[Amount]:
        model, machine, meter = self._model, self._machine, self._meter
        changing = LinearExpr.sum(
            [meter.over(self._c, self._begins[t] - n, n) for t, n in self._changeovers.items()]
        )
        yield machine.changeover_power * changing
        if not machine.preheat_energy and not machine.switch.idle_power:
            return
        used = model.new_bool_var("")
        model.add_max_equality(used, [0, *(literal for _, _, literal in self._options)])
        on = None
        if machine.restart and self._queue:
            yield from self._waiting(self._queue, machine.restart)
        elif self.base:
            since, end = (
                machine.switch.since or 0,
                self._tasks.times.working(self._c, self._tasks.makespan),
            )
            yield self.base * (meter.over(self._c, since, end - since) - changing)
        elif power := self._standby_power():
            standby, on = self._standby(used, changing)
            yield power * standby
        if machine.preheat_energy:
            yield self._preheating(used, on)

    def _standby_power(self) -> int:
        """Without a queue, the time between tasks may have gone into a changeover or a rest."""
        machine, idle = self._machine, self._machine.switch.idle_power
        if self._queue or not self._options:
            return idle
        if machine.restart:
            return 0
        return idle if machine.changeovers is None else min(idle, machine.changeover_power)

    def _standby(self, used: IntVar, changing: LinearExpr) -> tuple[IntVar, IntVar | int]:
        """At least the time that the machine is on and waits, and when it is warm."""
        model, tasks, switch = self._model, self._tasks, self._machine.switch
        standby = model.new_int_var(0, self._meter.most(self._latest), "")
        off = model.new_int_var(switch.since or 0, self._latest, "")
        for t, option, literal in self._options:
            model.add(off >= self._begins[t] + option.block).only_enforce_if(literal)
        if not tasks.problem.span:
            end = tasks.times.working(self._c, tasks.makespan)
            model.add(off >= end).only_enforce_if([] if switch.stays_on else [used])
        if not switch.stays_on:
            model.add(off == (switch.since or 0)).only_enforce_if(~used)
        on = self._warm() if switch.since is None else switch.since
        whole = self._meter.over(self._c, on, off - on)
        model.add(standby == whole - self._meter.busy(self._m) - changing)
        return standby, on

    def _warm(self) -> IntVar:
        """No later than the first changeover or task."""
        on = self._model.new_int_var(0, self._latest, "")
        for t, _, literal in self._options:
            self._model.add(on <= self._begins[t] - self._changeovers[t]).only_enforce_if(literal)
        return on

    def _preheating(self, used: IntVar, on: IntVar | int | None) -> Amount:
        model, (steps, power) = self._model, self._machine.preheat
        if not self._meter.varies:
            return steps * power * used
        if (since := self._machine.switch.since) is not None:
            return power * self._meter.between(self._c, since - steps, since) * used
        # An earlier preheat might be cheaper, so here the machine is warm just in time.
        on = self._warm() if on is None else on
        if self._queue:
            firsts = {t: self._queue.arcs[IDLE, t] for t in self._begins}
        else:
            firsts = {t: model.new_bool_var("") for t in self._begins}
            model.add_exactly_one([~used, *firsts.values()])
        for t, _, literal in self._options:
            model.add_implication(firsts[t], literal)
            model.add(on == self._begins[t] - self._changeovers[t]).only_enforce_if(firsts[t])
        model.add(on == 0).only_enforce_if(~used)
        return power * self._meter.over(self._c, on - steps * used, steps * used)

    def _waiting(self, queue: Queue, restart: Restart) -> Iterator[Amount]:
        """Each wait is spent in standby, or is long enough to be off and then restart."""
        model, meter, (steps, power) = self._model, self._meter, restart.phase
        for t, wait in queue.waits.items():
            off = model.new_bool_var("")
            idle = model.new_int_var(0, max(0, min(ends_of(wait)[1], restart.after - 1)), "")
            model.add(wait >= restart.after).only_enforce_if(off)
            model.add(idle == 0).only_enforce_if(off)
            model.add(idle == wait).only_enforce_if(~off)
            if not restart.after:
                model.add(off == 1)
            prepares = self._begins[t] - self._changeovers[t]
            yield self._machine.switch.idle_power * meter.over(self._c, prepares - idle, idle)
            if steps and power:
                yield power * meter.over(self._c, prepares - steps * off, steps * off)
