"""The tuning parameters of the search on a nonlinear model. They are not keys of a solver."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class LocalParams:
    """The parameters of a local solve."""

    iterations: int = 60
    """The most LPs in one solve."""
    free_iterations: int = 18
    """After so many LPs, every move limit shrinks, so that the solve ends at a feasible point."""
    gap: float = 1e-6
    """The solve has converged once the cost is within this share of the LP's."""
    first_move: float = 0.4
    """The first move limit of a variable, as a share of its range."""
    growth: float = 1.8
    """The factor on a move limit that is reached twice in the same direction."""
    shrinkage: float = 0.45
    """The factor on the move limit of a variable that turns back."""
    penalties: tuple[float, ...] = (1e3, 1e5, 1e7)
    """The prices of a nonlinear row's violation, as multiples of the largest cost, in turn."""
    kept_cuts: int = 4
    """Slack cuts are deleted once the LP has gained so many for each convex term."""


@dataclass(frozen=True)
class NonlinearParams:
    """All the parameters that only a nonlinear model needs."""

    precise: LocalParams = field(default_factory=LocalParams)
    """For a solve with the integer variables fixed."""
    root: LocalParams = LocalParams(iterations=25, gap=1e-3)
    """For the continuous relaxation."""
    dive: LocalParams = LocalParams(iterations=2, gap=1e-3)
    """For each step of a dive."""

    most_qp_columns: int = 300
    """With more continuous columns, cutting planes are as quick as HiGHS's solver for a QP."""

    pooled_cuts: int = 2000
    fewest_cuts: int = 4
    most_cuts: int = 9
    """A sub-MIP has `pooled_cuts` tangents in all, but between these numbers for each term."""
    fixed_cuts: int = 40
    """The size of the pool for a structure's annealing, which cannot gain tangents as it goes."""
    most_products: int = 4000
    """With more products of two variables, a sub-MIP has their tangents and not their envelopes."""
    trust_radii: tuple[float, float] = (0.01, 0.3)
    """A sub-MIP's trust region is drawn between these shares of each variable's range."""
    no_good_cuts: int = 100
    """So many assignments are kept out of a McCormick relaxation, once they have been tried."""
    least_gain: float = 2e-6
    """A sub-MIP's solution is tried only if it promises to save this share of the cost."""
    view_priors: dict[str, float] = field(default_factory=lambda: {"sub_minlp": 0.05})
    """The reward with which the bandit credits SCIP's moves. They are slow to set up."""
    use_scip: bool = True
    """Whether a timed run gives some neighbourhoods to SCIP, if that is installed."""


DEFAULTS = NonlinearParams()
