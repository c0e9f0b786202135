"""The tuning values of the ruin-and-recreate search, as one frozen object, `SearchSettings`.

They are internal: no YAML key sets them. Every value is read at run time, including by the
compiled kernel, so a changed copy (see `dataclasses.replace`) is honoured in full. Temperatures
and some costs are in units of `Search.scale`, the typical cost between near tasks.
"""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class RuinSettings:
    """How much an iteration removes, and in what shape."""

    average_removed: float = 7
    """About how many tasks a ruin removes, and the most that one string does."""
    min_strings: int = 2
    """The fewest strings that a ruin removes, each from another trip."""
    split_rate: float = 0.25
    """The chance that a string preserves some consecutive tasks in its middle."""
    two_opt_star_rate: float = 0.3
    """The chance that two ruined trips exchange their tails."""
    max_seed_repeats: int = 2
    """The most ruins in a row at one seed task, whose costs are then in the processor's cache."""
    min_seed_draws: int = 50
    """Seeds are repeated only so far that an annealing still draws each task this often."""


@dataclass(frozen=True)
class InsertionSettings:
    """Where the recreate step looks for positions. Rich problems use only the first three."""

    blink_rate: float = 0.01
    """The chance that the cheapest position is skipped."""
    retried_tasks: int = 8
    """How many of the tasks that earlier iterations left unserved an iteration tries again."""
    tolerance: float = 0.05
    """The most that an insertion is expected to save, in units of the scale. Recreating stops
    once the cost is this far past the acceptance threshold."""
    close_neighbours: int = 5
    """How many neighbours are tried first. With the gaps, they hold 19 in 20 best positions."""
    near_neighbours: int = 30
    """How many neighbours are tried in all, if the search looks farther."""
    costly_insertion: float = 3
    """The cost of the best close position, in units of the scale, at which the search is sure to
    look farther. Below it, the chance is in proportion."""
    few_streets: int = 150
    """With at most this many streets it always looks farther, which is worth a fifth of the
    speed."""
    trip_ends: int = 4
    """On average, how many trips' first and last legs are tried when looking farther. Those legs
    pass many tasks that are not their ends' neighbours."""
    trip_ends_if_none_close: int = 32
    """The same, if no close trip has room."""
    exhaustive_rate: float = 0.1
    """The chance that an iteration tries every trip for a task that fits nowhere near."""
    packing_reward: float = 0.7
    """The reward for moving load into fuller trips, as a multiple of the temperature. Heat spreads
    the spare capacity over all trips, whereas the best plans gather it in one or two near the
    depot."""


@dataclass(frozen=True)
class PenaltySettings:
    """When trips may be overloaded, and how the penalty for that adapts. See `penalties`."""

    min_iterations_per_task: float = 350
    """The shortest annealing that allows overloads, since it needs time to repair them."""
    min_iterations_per_task_and_trip: float = 10
    """A second such minimum, which is multiplied by the number of trips in the plan."""
    max_overloaded_share: float = 0.2
    """The largest share of the trips that may be overloaded at the start."""
    share_per_variance: float = 0.6
    """That share is also at most this times the demands' variance over their squared mean. Equal
    demands can always be swapped, so overloads would gain them nothing."""
    initial_penalty: float = 6
    """The first penalty for an overload of one mean demand, in units of the scale."""
    adaptation_rate: float = 0.6
    """How fast the logarithm of the penalty changes."""
    none_allowed_from: float = 0.7
    """The progress by which the allowed share has fallen to zero."""
    repair_at: float = 0.85
    """The progress at which overloads that have outlasted the penalty are repaired by force."""


@dataclass(frozen=True)
class ReannealingSettings:
    """When and how a plan is re-annealed in subproblems. See `decomposition.reannealing`."""

    whole_share: float = 0.4
    """The share of the effort that goes to annealing the whole plan first."""
    whole_iterations_per_task: float = 3000
    """That annealing gets at least this many, even if nothing is then left for subproblems."""
    min_days: int = 8
    """A plan with fewer days is not re-annealed."""
    min_tasks: int = 50
    """The least size that is drawn for a subproblem. It is then rounded up to whole days."""
    max_tasks: int = 160
    """The greatest such size. An instance that is no larger is not re-annealed."""
    noise: float = 0.2
    """The relative noise in the distances between days, which varies a day's subproblems."""
    iterations_per_task: float = 400
    """The length of one subproblem's annealing."""
    max_tries: float = 50
    """Annealings are made longer if each task would otherwise be in more than this many."""


@dataclass(frozen=True)
class RichSettings:
    """What differs or is added in a rich vehicle routing problem. See `rich` and `kernel.rich`."""

    ruin: RuinSettings = RuinSettings(
        average_removed=10,
        min_strings=1,
        split_rate=0.5,
        two_opt_star_rate=0.5,
        max_seed_repeats=16,
    )
    """Used in place of `SearchSettings.ruin`."""
    temperature_factor: float = 3
    """Multiplies the scale. Rules keep near tasks apart, so legs are longer than it suggests."""
    near_neighbours: int = 30
    """How many neighbours of a task are tried first."""
    few_tasks: int = 150
    """With at most this many tasks, every position is tried instead."""
    all_visits_rate: float = 0.5
    """The chance that a ruin also removes the other visits to each periodic stop that lost one."""
    move_tip_rate: float = 0.2
    """The chance that a ruined trip's tip visit is moved."""
    tip_blink_rate: float = 0.2
    """The chance that a position for a tip visit is skipped."""
    change_truck_rate: float = 0.1
    """The chance that a ruined day gets another kind of truck."""
    reverse_rate: float = 0.1
    """With uncertain demands, the chance that a ruined trip is reversed."""
    new_day_rate: float = 0.02
    """The chance that the first task to be inserted starts a new day."""
    window_order_rate: float = 0.3
    """The chance that tasks are inserted in an order of their time windows."""
    feasibility_share: float = 0.7
    """The largest share of the remaining effort that goes to serving every task."""
    fleet_minimisation_share: float = 0.4
    """The largest share of the remaining effort that goes to using fewer trucks."""
    diagnosis_share: float = 0.3
    """The largest share of the remaining time that goes to finding why tasks do not fit."""
    diagnosis_iterations: int = 3000
    """The iterations of the search with each rule relaxed."""
    max_suspects: int = 500
    """In a city, the most unserved tasks that are each tested for being unserviceable."""


@dataclass(frozen=True)
class PlanningSettings:
    """The search under `current`, `territories` or `max_imbalance`. See `planning.rounds`."""

    rounds: int = 60
    """The annealing is cut into so many rounds, between which the penalties are adapted."""
    trials: int = 12
    """The most starts that are tried, such as ways of dividing the town into territories."""
    trial_share: float = 0.3
    """The share of the effort that goes to trying them."""
    trial_rounds: int = 3
    """The rounds of each such trial."""
    border_weight: float = 0.3
    """The first cost, in units of the scale, of lying one typical spacing outside a territory."""
    compactness: float = 0.25
    """The cost, in units of the scale, of lying one typical radius from a territory's centre."""
    gathering_cost: float = 10
    """In a trial, what a new task costs on any duty but the favoured one, in units of the scale."""
    change_price: float = 0.003
    """The least cost of a change, in units of the scale, so that nothing moves for no gain."""
    adaptation: float = 1.25
    """The factor by which a round raises or lowers the border's weight or a change's price."""
    imbalance_margin: float = 0.9
    """The share of `max_imbalance` that the shift allows, since the mean falls during a round."""


@dataclass(frozen=True)
class ConstructionSettings:
    """How the initial plan is made. See `construction.initial_plans`."""

    savings_neighbours: int = 40
    """How many successors of each stop the savings heuristic tries."""
    many_streets: int = 1500
    """With more streets than this, the plan is split from a giant tour."""
    giant_tour_share: float = 0.4
    """The largest share of the remaining time that the giant tour may take."""


@dataclass(frozen=True)
class CitySettings:
    """When and how an instance is decomposed into regions. See `decomposition.city`."""

    max_tabled_places: int = 4000
    """An instance with more places than this is a city: it gets no table of all pairs."""
    whole_table_share: float = 0.4
    """So is one whose table would take more than this share of the time."""
    min_region: int = 150
    """The least target size of a region, in tasks."""
    max_region: int = 1500
    """The greatest target size of a region, in tasks."""
    tables_share: float = 0.35
    """Regions are as large as they can be while their tables take this share of the time."""
    passes: int = 3
    """How many times the whole city is cut into regions and annealed."""
    last_pass_cooling: float = 0.6
    """How far from the hot to the cold temperature the last pass starts, on a log scale."""
    initial_iterations_per_task: int = 20
    """The length of the annealing of a region whose initial plan was made by insertion alone."""
    initial_annealing_share: float = 0.15
    """The largest share of the time that those annealings may take in all."""
    writing_margin: float = 3
    """The time kept back for writing the solution, as a multiple of what a sample predicts."""
    tasks_per_default_second: int = 500
    """If the user sets no limit, the time limit is at least a second for this many tasks."""


@dataclass(frozen=True)
class SearchSettings:
    """All the tuning values of the ruin-and-recreate search."""

    hot: float = 0.8
    """The first temperature of an annealing."""
    cold: float = 0.05
    """The last temperature of an annealing."""
    street_temperature_factor: float = 1.6
    """Multiplies the scale in arc routing, whose plans were found by trial to freeze sooner."""
    neighbours: int = 100
    """The length of each task's neighbour list, which bounds how far a ruin reaches."""
    few_tasks: int = 60
    """An instance with at most this many tasks is reheated, in place of one slow cooling."""
    reheats: int = 4
    """How many times such an instance is heated and cooled."""
    reheat_factor: float = 1.6
    """The temperature to which it is reheated, as a multiple of the warm one."""
    reheat_shares: tuple[float, float] = 0.21, 0.04
    """The shares of the whole effort that each cycle spends above and below the warm temperature.
    Over all the cycles they must add up to 1."""
    migration_points: tuple[float, ...] = 0.75, 0.9
    """In a parallel run, the progress of an annealing at which each island takes the best plan."""
    give_up_at: float = 0.8
    """The progress at which a plain search that still leaves tasks unserved stops, to leave time
    for finding how many trucks would do."""
    fleet_sizing_temperatures: tuple[float, float] = 0.3, 0.02
    """The first and last temperatures of that search with an unlimited fleet."""
    fleet_sizing_iterations_per_task: int = 200
    """The length of that search."""
    fleet_sizing_overtime: float = 0.2
    """The seconds past the time limit that it may take, after a GA that has used all the time."""
    slices: int = 50
    """The kernel is run in slices, between which Python adapts the penalty and checks the limits.
    An annealing has about this many, or more if they would be too long."""
    slice_seconds: float = 0.02
    """The longest that a slice should take, in an annealing that is limited by time."""
    slice_iterations: tuple[int, int] = 1000, 2000
    """The least and the greatest length of a slice, in one that is limited by iterations."""
    ruin: RuinSettings = RuinSettings()
    insertion: InsertionSettings = InsertionSettings()
    penalty: PenaltySettings = PenaltySettings()
    reannealing: ReannealingSettings = ReannealingSettings()
    rich: RichSettings = RichSettings()
    planning: PlanningSettings = PlanningSettings()
    construction: ConstructionSettings = ConstructionSettings()
    city: CitySettings = CitySettings()

    @property
    def warm(self) -> float:
        """The temperature halfway between `hot` and `cold`, on a log scale."""
        return math.sqrt(self.hot * self.cold)


DEFAULTS = SearchSettings()
