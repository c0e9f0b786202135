"""The sentences that a report opens with.

Each is computed from the runs, and says so where a difference is too close to call.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from wasteopt.core.errors import listing
from wasteopt.reports.study.automatic import profiles
from wasteopt.reports.study.automatic.shared_runs import SharedRuns
from wasteopt.reports.study.declared import claims
from wasteopt.reports.study.declared.spec import Claim
from wasteopt.reports.study.runs import statistics
from wasteopt.reports.study.runs.frame import varied_columns
from wasteopt.reports.study.runs.headings import plain
from wasteopt.reports.study.runs.selections import groups

MOST_FAMILIES = 4
AHEAD, LEVEL, BEHIND = -1, 0, 1


class Sentence(NamedTuple):
    """A finding, with the name of the figure that shows it if it is clear."""

    text: str
    figure: str = ""


def findings(
    frame: pd.DataFrame, record: dict[str, Any], shared: SharedRuns | None
) -> list[Sentence]:
    """Say which solver is best, where a search overtakes `exact`, and which parameter matters."""
    compared = [best_solver(shared), *overtaking(shared)] if shared else _alone(frame)
    compared += gaps_to_optima(shared) if shared else []
    return compared + most_influential(frame, list(varied_columns(record)[1].values()))


def _alone(frame: pd.DataFrame) -> list[Sentence]:
    """Say how much was proved, which is all that can be said with no rival."""
    proved = int((frame["status"] == "optimal").sum())
    return [Sentence(f"{proved:,} of the {len(frame):,} runs are proved optimal.")]


def _percent(value: float) -> str:
    return f"{float(f'{value:.3g}') + 0:g}%"


def gaps_to_optima(shared: SharedRuns) -> list[Sentence]:
    """Give every solver's mean gap and hits, if each instance's optimum was proved."""
    runs = shared.runs
    if (runs["_basis"] != "optimum").any() or runs["_front"].notna().any():
        return []
    told = []
    for solver in shared.best_first:
        hits = runs.loc[runs["_solver"] == solver, "hit"]
        gap = "" if hits.all() else f", with a mean gap of {_percent(shared.gaps[solver].mean())}"
        told.append(f"{solver} reaches it in {hits.sum():,} of {len(hits):,} runs{gap}")
    return [Sentence(f"The optimum of each instance is proved: {'; '.join(told)}.")]


def best_solver(shared: SharedRuns) -> Sentence:
    """Say which solver is best, if the one with the least mean primal gap beats every rival.

    That is tested over the instances by Wilcoxon's test. Failing that it is tested over the seeds,
    which speaks of these instances alone.
    """
    leader, *rivals = shared.best_first
    if not shared.gaps[[leader, rivals[0]]].to_numpy().any():
        both = "both reach the best result in every run"
        return Sentence(f"{leader} and {rivals[0]} are too close to call: {both}.")
    tests = statistics.pairwise_tests(shared.gaps[shared.best_first])
    against_rivals = [tests[leader, rival] for rival in rivals]
    p = max(test.corrected_p for test in against_rivals)
    count = f"{len(shared.gaps):,} instances"
    margin = _margin(shared, leader, rivals[0])
    if p < statistics.LEVEL and all(test.effect < 0 for test in against_rivals):
        sure = f"Wilcoxon's p is {p:.2g} at most, over {count}"
        return Sentence(f"{leader} is best: {margin} ({sure}).", "critical-difference")
    by_seed = {rival: _beats(shared.runs, leader, rival) for rival in rivals}
    if near := [rival for rival, found in by_seed.items() if found.verdict != claims.HELD]:
        told = f"{_margin(shared, leader, near[0])} ({by_seed[near[0]].interval})"
        advice = "More seeds or instances may settle it."
        return Sentence(f"{leader} and {near[0]} are too close to call: {told}. {advice}")
    told = f"{margin} ({by_seed[rivals[0]].interval})"
    if len(shared.gaps) == 1:
        return Sentence(f"{leader} is best on this instance: {told}.", "gap-against-time")
    doubt = f"They do not show that it is on others (Wilcoxon's p is {p:.2g})."
    return Sentence(f"{leader} is best on these {count}: {told}. {doubt}", "gap-against-time")


def _beats(runs: pd.DataFrame, leader: str, rival: str) -> claims.Finding:
    """Test, over the seeds, the claim that the leader's primal gap is lower than the rival's."""
    sides = runs.assign(_side=runs["_solver"].map({leader: "leader", rival: "rival"}))
    claim = Claim(
        text="", value="_primal_gap", lower=[{"_side": "leader"}], than=[{"_side": "rival"}]
    )
    return claims.tested(sides, claim)


def _margin(shared: SharedRuns, leader: str, rival: str) -> str:
    """Give two solvers' mean primal gaps, their unsolved runs, and the first one's wins."""
    runs, told = shared.runs, []
    for solver in (leader, rival):
        unsolved = int(runs.loc[runs["_solver"] == solver, "objective"].isna().sum())
        gap = _percent(shared.gaps[solver].mean())
        told.append(f"{gap} with {unsolved:,} unsolved" if unsolved else gap)
    measure = "hypervolume missed" if runs["_front"].notna().any() else "primal gap"
    margin = f"the mean {measure} of {leader} is {told[0]}, against {told[1]} for {rival}"
    if len(shared.gaps) == 1:
        return margin
    wins, ties, losses = shared.record(leader, rival)
    return f"{margin}; by instance it wins {wins}, ties {ties} and loses {losses}"


def overtaking(shared: SharedRuns) -> list[Sentence]:
    """Compare the best search with `exact`: by size if the sizes differ, and otherwise by time."""
    kinds = shared.runs.groupby("_solver")["solver"].first()
    exact = next((name for name in shared.best_first if kinds[name] == "exact"), None)
    search = next((name for name in shared.best_first if kinds[name] != "exact"), None)
    if exact is None or search is None:
        return []
    if families := list(shared.families.items())[:MOST_FAMILIES]:
        return [_by_size(runs, family, search, exact) for family, runs in families]
    are_timed = {search, exact} <= set(shared.timed["_solver"])
    return [_by_time(shared, search, exact)] if are_timed else []


def _standing(runs: pd.DataFrame, search: str, exact: str) -> int:
    """Return AHEAD or BEHIND if each seed of the search is so, and otherwise LEVEL."""
    theirs = runs.loc[runs["_solver"] == exact].groupby("_case")["_primal_gap"].mean().mean()
    differences = runs.loc[runs["_solver"] == search].groupby("seed")["_primal_gap"].mean() - theirs
    return AHEAD if differences.max() < -1e-9 else BEHIND if differences.min() > 1e-9 else LEVEL


def _by_size(runs: pd.DataFrame, family: str, search: str, exact: str) -> Sentence:
    """Say which of the two leads at the largest size, and from which size on."""
    sizes = sorted(runs["_size"].unique())
    standings = [_standing(runs[runs["_size"] == size], search, exact) for size in sizes]
    since = len(sizes) - 1
    while since and standings[since - 1] == standings[-1]:
        since -= 1
    where, counting = f"On {family}, " if family else "", runs["_counting"].iloc[0]
    if standings[-1] == LEVEL:
        largest = f"{sizes[-1]:,.0f} {counting}"
        return Sentence(f"{where}{search} and {exact} are too close to call at {largest}.")
    first = f"{sizes[since]:,.0f} {counting}"
    span = f"at {first}, the largest size" if since == len(sizes) - 1 else f"from {first} on"
    verb = "is behind" if standings[-1] == BEHIND else "overtakes" if since else "is ahead of"
    figure = profiles.size_figure(family) if standings[-1] == AHEAD else ""
    return Sentence(f"{where}{search} {verb} {exact} {span}, with every seed.", figure)


def _by_time(shared: SharedRuns, search: str, exact: str) -> Sentence:
    """Say which of the two leads at the end of the runs, and since when."""
    standing = _standing(shared.timed, search, exact)
    if standing == LEVEL:
        ends = shared.timed.groupby("_solver")["seconds"].mean()
        took = f"they take {ends[search]:.2g} s and {ends[exact]:.2g} s"
        return Sentence(
            f"At the end of their runs {search} and {exact} are too close to call; {took}."
        )
    leader, other = (search, exact) if standing == AHEAD else (exact, search)
    times, gaps = profiles.mean_gaps(shared.timed)
    trailing = np.flatnonzero(gaps[leader][:-1] > gaps[other][:-1])
    when = (
        f"overtakes {other} after {times[trailing[-1] + 1]:.2g} s"
        if len(trailing)
        else f"is never behind {other}"
    )
    return Sentence(f"{leader} {when}, and ends ahead with every seed.", "gap-against-time")


class Effect(NamedTuple):
    """The main effect of one parameter on one solver's gaps."""

    share: float
    """The share of the variation that it explains."""
    p: float
    label: str
    parameter: str
    best_value: Any
    instance: str


def most_influential(frame: pd.DataFrame, params: list[str]) -> list[Sentence]:
    """Name the varied parameter whose main effect explains most of one solver's gaps.

    Each effect is tested by a one-way analysis of variance, with Bonferroni's correction.
    """
    effects = []
    for (label,), runs in groups(frame, ["label"]):
        instance_means = runs.groupby("_case")["_primal_gap"].transform("mean")
        runs = runs.assign(_deviation=runs["_primal_gap"] - instance_means)
        for name in params:
            if len(levels := groups(runs[runs[name].notna()], [name])) > 1:
                share, p = statistics.explained(
                    [part["_deviation"].to_numpy() for _, part in levels]
                )
                (best,), _ = min(levels, key=lambda level: level[1]["_deviation"].mean())
                effects.append(Effect(share, p, label, name, best, runs["instance"].iloc[0]))
    if not effects:
        return []
    if not (clear := [effect for effect in effects if effect.p * len(effects) < statistics.LEVEL]):
        names = listing(dict.fromkeys(plain(effect.parameter) for effect in effects))
        return [Sentence(f"The effect of {names} is too close to call.")]
    share, p, label, name, best, instance = max(clear, key=lambda effect: effect.share)
    text = (
        f"For {label}, {plain(name)} matters most: it explains {share:.0%} of the variation in the "
        f"gap (p is {max(p, 1e-300):.2g}), and {best} does best."
    )
    return [Sentence(text, f"sensitivity-{instance}-{label}")]


def failures(frame: pd.DataFrame) -> Sentence:
    """Count the runs that failed, found nothing, or took more than their time."""
    kinds = {
        "failed": frame["status"] == "error",
        "found no solution": frame["status"] == "unknown",
        "proved that there is no optimum": frame["status"].isin(["infeasible", "unbounded"]),
        "overran the time limit": frame["overran"] > 0,
    }
    told = [
        f"{chosen.sum():,} {what} ({listing(frame.loc[chosen, 'label'].unique(), 4)})"
        for what, chosen in kinds.items()
        if chosen.any()
    ]
    return Sentence(f"Of {len(frame):,} runs, {'; '.join(told) or 'none failed'}.")


def early_stops(frame: pd.DataFrame) -> list[Sentence]:
    """Name the solvers that left most of their time unused, which makes a comparison unequal."""
    early = frame[frame["_stopped_early"]]
    if early.empty:
        return []
    seconds = early.groupby("label", sort=False)["seconds"].mean()
    solvers = listing((f"{label} after {mean:.2g} s" for label, mean in seconds.items()), 4)
    return [
        Sentence(
            f"Of {len(frame):,} runs, {len(early):,} stopped with no proof before half of the time "
            f"limit ({solvers}), so those do not show what the solver does in that time."
        )
    ]
