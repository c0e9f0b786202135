"""The tuning parameters of the large neighbourhood search, and of the GAs that are built on it.

They are not keys of a solver. A benchmark changes them in order to measure what each part is worth.
The defaults were tuned on sixteen models of MIPLIB 2017.
"""

from dataclasses import dataclass, field

from wasteopt.heuristics.custom.nonlinear.params import NonlinearParams

MOVES = ("jump", "flip", "time_window", "rins", "reduced_cost", "jump_guided", "gins_all", "gins")
"""The moves of `lns.Lns`, in the order in which they are first tried."""
CROSSOVERS = ("crossover", "multi_parent")
"""The incumbent is crossed with one solution of the pool, or with all of them."""
FRONT_MOVES = ("exchange", "rins", "crossover", "mutation")
"""The moves of `front_search.FrontSearch`: Pareto local search, and three sub-MIPs."""


@dataclass(frozen=True)
class JumpParams:
    """The parameters of Feasibility Jump. Work is counted in matrix entries that are visited."""

    rows_sampled: int = 3
    """The violated rows from which one step takes its candidate moves."""
    moves_sampled: int = 40
    """The most candidate moves that are taken from one row."""
    tenure: int = 3
    """The fewest steps for which a move may not be undone."""
    tenure_spread: int = 10
    """Up to so many more steps are drawn for each move."""
    repair_work: int = 10_000
    """A repair gives up after so much work without progress ..."""
    repair_work_per_entry: int = 5
    """... and so much more for each entry of the matrix."""


@dataclass(frozen=True)
class BanditParams:
    """The parameters of the choice among moves."""

    memory: float = 0.98
    """The share of the record of gains and efforts that is left after each move."""
    prior_reward: float = 0.25
    """The reward that every move is credited with, so that none is given up."""
    largest_fall: float = 30
    """A gain is rated against at most so many times itself, so that early gains are forgotten."""


@dataclass(frozen=True)
class BudgetParams:
    """How much effort one move may take."""

    shortest: float = 0.06
    """The seconds of one move at the start, and whenever moves keep improving."""
    longest: float = 30
    longest_counted: float = 0.1
    """The most in a counted run, where no clock would end a long move."""
    growth: float = 1.1
    """The factor after a move that fails. A move that improves undoes three such steps."""
    overtime: float = 3
    """A sub-MIP is stopped once it has taken the time of so many moves."""
    counted_jump_work: int = 20_000_000
    """In a counted run, the work of Feasibility Jump that stands for one second."""
    counted_nodes: int = 1000
    """In a counted run, the branch-and-bound nodes that stand for one second."""
    counted_flips: int = 3000
    """In a counted run, the flips that stand for one second."""


@dataclass(frozen=True)
class LnsParams:
    """All the parameters of the search on one linear model."""

    moves: tuple[str, ...] = MOVES
    crossovers: tuple[str, ...] = CROSSOVERS
    front_moves: tuple[str, ...] = FRONT_MOVES
    presolve: bool = True
    use_lp: bool = True
    """Whether to solve the LP relaxation, which the dives and two of the moves need."""
    dives: bool = True
    constructs: bool = True
    """Whether to build first solutions even though a feasible warm start was given."""
    weighted_sums: bool = True
    """Whether a front starts from searches on weighted sums of the objectives."""

    presolve_share: float = 0.1
    simplex_share: float = 0.15
    interior_point_share: float = 0.25
    backend_share: float = 0.6
    """These four are shares of the remaining time. The interior-point method gets its share if the
    simplex method does not finish, and the back end its share if nothing is feasible."""
    bound_share: float = 0.1
    """A lower bound is solved for if presolve and the LP took less than this share of the time."""
    continuous_share: float = 0.3
    """The share of continuous columns from which the moves `flip` and `gins_all` are used."""
    first_freed: int = 40
    """The integer columns in a move's first neighbourhood. One that is too small costs little."""
    guiding_jump_fraction: int = 8
    """The jump that guides a sub-MIP is so many times shorter than a move."""
    patience: int = 10
    """The moves in a row that may fail before the incumbent's improvement ends."""
    pool_jump_moves: int = 2
    pool_dive_moves: int = 3
    """The time allowed for building one pool solution, in multiples of the shortest move."""

    weighted_sums_share: float = 0.25
    """The share of the time for all the weighted sums of a front."""
    weighted_sum_patience: int = 4
    end_patience: int = 12
    """The failed moves in a row that end the search on a weighted sum, and on one objective."""
    front_search_ratio: float = 4
    """A front's local search takes this many times as long as the generation before it."""
    counted_front_moves: int = 2
    """Its moves in each generation of a counted run."""

    budget: BudgetParams = field(default_factory=BudgetParams)
    bandit: BanditParams = field(default_factory=BanditParams)
    jump: JumpParams = field(default_factory=JumpParams)
    nonlinear: NonlinearParams = field(default_factory=NonlinearParams)


DEFAULTS = LnsParams()
