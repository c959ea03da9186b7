"""The annealing's numbers, each with its reason. `make quality` judges a change to any.

Only the odds within a move stand beside that move. Most numbers here are in usual tasks, or in
what one is worth to the scalarisation, so that they suit any shop.
"""

from typing import NamedTuple


class Worth(NamedTuple):
    """Of a task's length in the makespan or in an order's lateness, of its energy and its waste."""

    makespan: float
    tardiness: float
    energy: float
    waste: float


# Temperatures. Times change by whole tasks, but energy and waste also by small parts of a task's.
HOT = Worth(makespan=0.25, tardiness=2.3, energy=0.2, waste=0.1)
COLD = Worth(makespan=0.02, tardiness=0.08, energy=0.001, waste=0.001)
REHEAT = 0.4, 0.9  # from cold to hot, on a log scale: any less changes nothing, any more restarts
RELAXED = 0.5  # of a restart has unlimited vehicles
BUSY_FLEET = 0.4, 0.8  # between these loads, cooling with and without routes both find new plans

# Scalarisations.
TIE_BREAK = 0.02  # enough to prefer a dominating schedule, too little to trade the weights for it
OVER_LIMIT = 5.0  # the weight of a value above its limit, which must outweigh all others
WEIGHT_AGILITY = 20.0  # an objective 5% further off than the rest gains e-fold as the heat falls so
LEAST_WEIGHT = 0.02  # from which an objective can still come back

# Guidance, against the price of time.
SETUP_PRICE = 0.05  # a changeover that makes no order late now takes up room that one will need
DRIVING_PRICE = 1.5  # a step of driving also holds up a part, about half the time
WAITING_PRICE = 0.05, 1.2  # of a vehicle: against time if it has some to spare, or else driving
MOMENT_PRICE = 1.2  # idle time of a shared resource is lost for good

# The adaptive penalty weight.
VIOLATION_GROWTH = 1.5, 0.8  # for each stage that ends outside the limits, and inside

# Iterated local search for tardiness. Kicks gain as much as a slower cooling, and in other shops.
KICKS = 0.35  # of a restart
KICK_LENGTH = 330  # moves for each task, which give one order time to move by days
KICK_SHARE = 0.4  # of those are made with the changed priorities
KICK_HEAT = 0.55, 0.44  # of the way from cold to hot, on a log scale: other orders stay in place
KICK_PRIORITY = 5  # times a late order's own, enough to push two or three others out
KICK_SACRIFICE = 0.3  # the chance that an order that is on time loses its priority
KICK_TOLERANCE = 0.03  # by which a kick's result may be worse and still be gone on from

# Selection of moves.
FOCUS = 0.25, 0.65  # the share on a critical path, if time is worth nothing, and everything
TASKS_AT_ONE_PLACE, MOVES_AT_ONE_PLACE = 48, 24  # few enough for their slots to stay in the cache
MOVE_WORK = 30  # what a move costs before any timing, in nodes timed
BY_SUCCESS = 0.7  # of the time goes by success, and the rest keeps every neighbourhood in use
MEMORY = 0.9  # of success from stage to stage, since it changes with the temperature

# Giving a move up.
HOPE = 0.3  # of a task's worth in other objectives, against the lateness that a move adds
PATIENCE = 0.3  # the lag, in usual tasks, that later tasks seldom make up
SLACK = 2.0  # times the lag that the allowance would pay for, in one order
STANDBY_DOUBT = 30.0  # one move in so many may hope that standby falls

# Long breaks, such as weekends.
LONG_BREAK = 0.15  # of the time up to its end; a night in mid-week is less
NEAR_A_BREAK = 1.25  # in working time; no search wins more than that

# Steady plans. Prices are in what a usual task is worth at the hottest temperature.
CHANGE_PRICE = 0.6  # for a task far ahead
NEAR_PRICE, NEAR_TASKS = 1.0, 10  # times that more for one due now, and half so many tasks ahead
BROKEN_PROMISE = 1.5  # for ending on a later day
DELAY_PRICE = 0.01  # for each usual task's length that an order ends later than promised
STEADY_HEAT = 1.2, 0.15  # of a change's price; any colder, and needless changes are not undone

# The rolling horizon.
WINDOW = 300  # tasks that a few seconds can settle

# The clock.
NODES_A_STAGE = 1_000_000  # some 10 ms between looks at it
NODES_A_SECOND = 4e7
LEAST_STAGES = 12  # so that a short run still cools by small steps
