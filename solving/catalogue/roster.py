"""The entries of crew rostering, for one day, for a season and for a month."""

from typing import TYPE_CHECKING

from wasteopt.solving.catalogue.entries import AUTO, Problem, Solver
from wasteopt.solving.catalogue.generic import model_only
from wasteopt.solving.catalogue.lazy import exact, ga, heuristics, instances, models, solving

if TYPE_CHECKING:
    import wasteopt.exact.roster.day
    import wasteopt.ga.roster.nsga2
    import wasteopt.ga.roster.two_stage
    import wasteopt.heuristics.roster.month
    import wasteopt.instances.roster.checks
    import wasteopt.instances.roster.day
    import wasteopt.instances.roster.month.checks
    import wasteopt.instances.roster.month.reading
    import wasteopt.instances.roster.season
    import wasteopt.models.roster.day
    import wasteopt.models.roster.month.formulation
    import wasteopt.solving.roster.auto
    import wasteopt.solving.roster.seasons


ROSTER = Problem(
    "Form one day's crews fairly",
    reader=lambda: instances.roster.day,
    checker=lambda: instances.roster.checks.check_roster,
    model=lambda: models.roster.day.build,
    size=lambda data: (len(data.teams), "teams"),
    solvers={
        "auto": Solver(AUTO, lambda: solving.roster.auto.solve, parallel="processes"),
        "exact": Solver(
            "The whole front, by epsilon-constraint",
            lambda: exact.roster.day.solve,
            seeded=False,
            parallel="backend",
        ),
        "two-stage": Solver("Yasukura et al.'s two GAs", lambda: ga.roster.two_stage.solve),
        "nsga2": Solver(
            "NSGA-II over pairings, with exact teams",
            lambda: ga.roster.nsga2.solve,
            parallel="processes",
        ),
    },
)


ROSTER_SEASON = Problem(
    "Form crews day after day",
    reader=lambda: instances.roster.season,
    checker=lambda: instances.roster.checks.check_season,
    size=lambda data: (len(data.teams), "teams"),
    model=None,
    random=True,
    solvers={
        "auto": Solver("Each day by the roster's auto", lambda: solving.roster.seasons.auto),
        "exact": Solver(
            "Each day by the roster's exact",
            lambda: solving.roster.seasons.exact,
            parallel="backend",
        ),
        "two-stage": Solver(
            "Each day by the roster's two-stage", lambda: solving.roster.seasons.two_stage
        ),
        "nsga2": Solver("Each day by the roster's nsga2", lambda: solving.roster.seasons.nsga2),
        "rotation": Solver(
            "A plain rotation, as a baseline", lambda: solving.roster.seasons.rotation
        ),
    },
)


ROSTER_MONTH = model_only(
    "Staff every team for a month, with roles, leave and requests",
    reader=lambda: instances.roster.month.reading,
    checker=lambda: instances.roster.month.checks.check,
    formulation=lambda: models.roster.month.formulation,
    decomposition=lambda: heuristics.roster.month,
    size=lambda data: (len(data.people), "people"),
)
