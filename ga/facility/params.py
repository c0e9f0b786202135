"""The tuning values of the memetic search for facility location."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FacilitySearchParams:
    """The tuning values of the relaxation, the core problem, the GA, the local search and the LNS.

    They are internal: no key of an instance or a solver sets them. None assumes a machine's speed.
    A timed run measures its sub-MIPs and sizes them to fit, and a run that is counted by
    `iterations` limits them by nodes.
    """

    cover_time_share: float = 0.4
    """The largest share of the time limit for the set covering problem, where that matters."""

    # The LP relaxation
    relaxation_time_share: float = 0.5
    """The largest share of the time limit that the relaxation may take."""
    strong_links: int = 10_000
    """About the most collection links that get a variable upper bound in the relaxation."""
    relaxation_links: int = 4
    """In a large instance's relaxation, each source or site keeps this many of its cheapest links,
    and as many more as should reach two open facilities."""

    # The core problem
    large_links: int = 10_000
    """An instance with more collection links than this is large, and is searched in its core."""
    core_open_facilities: int = 8
    """Each source or site keeps its cheapest links until they reach this many facilities that are
    open in the relaxation."""
    narrow_core_share: float = 0.2
    """The share of the time, or of the iterations, that is spent in the narrow core."""
    wide_core_builds: float = 2
    """A timed run stays in the narrow core if the time left is less than this many times what the
    wide core would take to build. That is estimated from the narrow core's time for each link."""
    narrow_core_extra: int = 10
    """The narrow core has the facilities that the relaxation uses, and at least this many more."""
    narrow_core_used_per_extra: int = 3
    """It also has at least one more for every so many that the relaxation uses."""

    # Initial individuals and crossover
    initial_noise: tuple[float, float] = (0.2, 0.6)
    """The range of the amplitude of the noise that is added to the relaxation before rounding."""
    parent_weight: float = 0.35
    """What a facility's score in crossover gains for each parent that opens it."""
    relaxation_weight: float = 0.2
    """What that score gains if the facility is fully open in the relaxation."""
    crossover_noise: float = 0.15
    """The amplitude of the noise on that score."""
    drop_rate: float = 0.7
    """The chance, in each tier, that crossover zeroes the score of one open facility."""

    # The local search
    trial_moves: int = 12
    """The search is at a local optimum once this many newly evaluated moves have failed."""
    trials_per_facility: int = 3
    """A facility is passed over after this many failed swaps. A failed add or drop counts twice."""
    ranked_moves: int = 600
    """How many of the best-ranked moves are looked at, counting those that are passed over."""
    disagreement_penalty: float = 0.1
    """The share of a facility's fixed cost by which a move is ranked lower if it goes against the
    relaxation."""

    # The large neighbourhood search
    lns_period: int = 2
    """One child in this many is sought by LNS."""
    lns_time_ratio: float = 3
    """In a timed run, LNS goes on while it has had at most this many times the rest's time."""
    sub_mip_seconds: float = 0.5
    """In a timed run, the neighbourhood is resized so that a sub-MIP takes about this long."""
    sub_mip_overtime: float = 3
    """In a timed run, a sub-MIP is stopped at this many times `sub_mip_seconds`."""
    sub_mip_nodes: int = 500
    """In a counted run, a sub-MIP is stopped after this many branch-and-bound nodes."""
    counted_efforts: tuple[float, float] = (0.5, 3)
    """In a counted run, the multiples of the target effort that a sub-MIP is taken to have used:
    if it was solved, and if it was stopped."""
    initial_free: int = 24
    """How many facilities the first sub-MIP of each neighbourhood frees."""
    min_free: int = 6
    """The fewest facilities that a sub-MIP frees."""
    max_effort_ratio: float = 3
    """The ratio of the target effort to the effort used is kept within this factor of one."""
    resize_exponent: float = 0.4
    """The number of facilities to free is multiplied by that ratio to this power."""
    sub_mip_open_facilities: int = 3
    """In a sub-MIP, each source or site keeps its cheapest links until they reach this many
    facilities that are likely to be open."""
    reduced_cost_weight: float = 0.3
    """What a facility's priority for being freed gains if its reduced cost is zero."""
    reduced_cost_decay: float = 3
    """The rate at which that gain falls off, for each median reduced cost."""
