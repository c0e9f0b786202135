"""Perform an experiment's break-even searches, by runs that are stored like any other."""

from typing import Any

from wasteopt.experiments.performing import Performer
from wasteopt.experiments.sensitivity.break_even import break_even_of
from wasteopt.experiments.sensitivity.designs import Sampler
from wasteopt.experiments.sensitivity.planning import Search
from wasteopt.experiments.settings import Settings
from wasteopt.reports.study.sensitivity.records import BreakEven


def stored_break_even(search: Search, solvers: list[Settings], performer: Performer) -> BreakEven:
    """Search with `exact` if the instance is given that, and otherwise with its first solver."""
    given = [settings for settings in solvers if settings.is_given(search.case)]
    settings = min(given, key=lambda settings: settings.entry.name != "exact")
    sampler = Sampler(search.case, [search.factor])

    def solve(values: list[float]) -> list[dict[str, Any]]:
        cases = (sampler.at({search.factor.name: value}) for value in values)
        performer.total += len(values)
        return performer.results([next(settings.runs_on(case)) for case in cases])

    return break_even_of(search.case.instance, search.factor, solve, search.title, settings.label)
