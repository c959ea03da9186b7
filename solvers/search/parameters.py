"""The portfolio's numbers, each with its reason. `make quality` judges a change to any."""

# Rounds and slices.
FIRST_ROUND = 1 / 6  # of the time limit at most, so that doubling rounds come to three
LONGEST_ROUND = 3600.0  # seconds, so that proofs and searches still take turns in a long run
SLICES = 8  # in a round, for a front, which gains from many directions; one objective gets one
CLOSING = 1 / 20, 5.0  # of the limit, and seconds at most, for the bound set to catch up at the end
REWARD_SHARE = 0.4  # that the strategy with the best reward gains
REWARD_MEMORY = 0.3  # little, since most strategies gain at once or not at all

# Shares of the time before any reward is known. The annealing of the front has 1.
FIRST_OBJECTIVE = 0.05, 1.5  # and so much more times its gap: most people take that end's plan
TABU_SHARE = 0.14, 0.4, 9.0  # on a front; where lines or few trips suit the annealing; else
MOOA_LS_SHARE = 0.03  # it only fills in between the annealing's plans
ASSIGNMENT_SHARE = 0.3  # it sets the gap of most fronts
RELAXATION_SHARE = 0.05  # any other has to earn more
TARDINESS_SHARE = 0.1  # its bound rises for seconds on end, and has no other source
BOUNDS_FIRST = 0.15  # of their shares, for the searches for schedules in `bound`

# The annealing.
RESTARTS = 0.35  # of the runs; the others reheat the best plan for their weights
SETTLING = 1.3e-5  # seconds for each pair of nodes, after which a front gains more from a new run
SHORTEST_JOB = 1.0  # seconds that are worth sending to a cluster
COMPILING = 120.0  # seconds, since a cluster's worker may have to compile first

# The relaxations.
PATIENCE = 1.5, 30.0  # seconds for a first bound, at first and at most: one cut off proves nothing
NEARLY_SOLVED = 0.99  # a bound this near its relaxation's best solution is not asked for again
WORTH_A_QUERY = 4e-4  # of the gap, which is shown to a hundredth of a percent
NEARLY_WIDEST = 0.7  # a gap this near the widest may soon be the widest

# The branch and bound.
TREE_TASKS = 23, 1.5  # it proves most such fronts in a minute, and so many more in twice the time
TREE_EFFORT = 12  # for each second of the others, which by then have little left to find
OPEN_BOUNDS = 100  # local lower bounds for all open nodes: more would slow every other strategy
BOUNDS_EVERY = 2.0  # seconds, since the open nodes are all read
JOB_BATCHES = 16  # of nodes in a cluster's job, so that it lasts longer than its sending

# Sizes, which are the one prior. A minute has too few slices to learn these from.
LITERALS_A_SECOND = 2_500  # that one core builds and presolves, with time left to search
MOST_LITERALS = 1_500_000  # for memory
SIDE_LITERALS = 400_000, 4  # at most, and how many presolve as fast as one of a route
WHOLE_FRONT_TASKS = 16  # CP-SAT proves such a front within a minute
SOME_FRONTS_NODES = 60  # it proves some of these, and tightens the rest
ROUTED_TRANSFERS = 40, 70  # it proves one objective mostly, and now and then
SEQUENCING_TASKS = 100, 150, 500  # it gains: on pairs of tasks; with side constraints; without
FLEET_FLOW_NODES = 120  # beyond, it proves no more than the assignment relaxation
SMALL_SHOP_TASKS = 40  # exact models beat neighbourhood search and the Lagrangian relaxation
STANDBY_TASKS = 40, 200  # below, the fleet relaxation sees standby; above, no query would end
