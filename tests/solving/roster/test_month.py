"""`roster-month`, against enumeration and against the daily roster."""

import copy
import datetime as dt
import itertools
import random
from collections import Counter

import openpyxl
import pytest
from support import STARTERS, cli, rows, write

import wasteopt
from wasteopt.heuristics.roster import month as subproblems

STARTER = STARTERS / "roster-month"
DATES = ["2026-04-06", "2026-04-07", "2026-04-08"]
SEATS = [("A", "driver"), ("A", "loader"), ("A", "loader"), ("B", "driver")]
WORKLOADS = {"A": 3, "B": 1}


def random_month(seed):
    """Five people for a crew of three and, on the first and last day, a driver alone."""
    draw, names = random.Random(seed), list("pqrst")
    history = [
        {"date": f"2026-04-0{day}", "team": team, "role": role, "name": name}
        for day in (2, 3, 5)
        for (team, role), name in zip(SEATS[: 4 if day < 5 else 1], draw.sample(names, 4))
    ]
    return {
        "problem": "roster-month",
        "start": DATES[0],
        "end": DATES[-1],
        "roles": {"driver": 1, "loader": 2},
        "teams": [
            {"id": "A", "workload": 3},
            {"id": "B", "loader": 0, "days": "Mon;Wed", "workload": 1},
        ],
        "staff": [{"name": name, "driver": name in "pqr"} for name in names],
        "leave": [{"name": draw.choice(names), "from": draw.choice(DATES)}],
        "requests": [
            {"name": draw.choice(names), "date": draw.choice(DATES), "team": t} for t in ("A", None)
        ],
        "forbidden": [draw.sample(names, 2)],
        "max_days_in_a_row": draw.choice([2, 3]),
        "history": history,
        "weights": {"requests": 0.7, "workload": 1, "pair": 1},
    }


def rosters(keys):
    """Yield every roster that keeps the rules, as a set of (date, team, role, name)."""
    away = {(row["name"], row["from"]) for row in keys["leave"]}

    def days(date):
        seats = SEATS[: 3 if date == DATES[1] else 4]
        for names in itertools.permutations("pqrst", len(seats)):
            is_fit = all(
                (n, date) not in away and (r == "loader" or n in "pqr")
                for (_, r), n in zip(seats, names)
            )
            if is_fit and names[1] < names[2] and not set(keys["forbidden"][0]) <= set(names[:3]):
                yield [(date, *seat, name) for seat, name in zip(seats, names)]

    sunday = {row["name"] for row in keys["history"] if row["date"] == "2026-04-05"}
    for roster in itertools.product(*map(days, DATES)):
        at_work, most = (
            [sunday, *({post[3] for post in day} for day in roster)],
            keys["max_days_in_a_row"],
        )
        if not any(
            set.intersection(*at_work[first : first + most + 1]) for first in range(4 - most)
        ):
            yield {post for day in roster for post in day}


def criteria(keys, roster):
    past = {tuple(row.values()) for row in keys["history"]}
    seen, found = Counter(), Counter()
    for (date, team), crew in itertools.groupby(sorted(past | roster), key=lambda post: post[:2]):
        names = sorted(post[3] for post in crew)
        for kind, what in [("pair", p) for p in itertools.combinations(names, 2)] + [
            ("team", (n, team)) for n in names
        ]:
            found[kind] += (date in DATES) * (1 - 1 / (1 + seen[what]))
            seen[what] += 1
    mean, excess = sum(WORKLOADS[post[1]] for post in roster) / len(roster), Counter()
    for date, team, _, name in roster:
        able = [
            n
            for n in "pqrst"
            if not any((row["name"], row["from"]) == (n, date) for row in keys["leave"])
        ]
        excess[name] += WORKLOADS[team] / mean
        excess.subtract({other: WORKLOADS[team] / mean / len(able) for other in able})
    team_of = {(name, date): team for date, team, _, name in roster}
    found["workload"] = sum(map(abs, excess.values()))
    found["requests"] = sum(
        team_of.get((r["name"], r["date"])) != r["team"] for r in keys["requests"]
    )
    found["total"] = found["pair"] + found["team"] + found["workload"] + 0.7 * found["requests"]
    return found


def posts_of(result):
    return {tuple(post.values()) for post in result.solution["posts"]}


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_agrees_with_enumeration(seed):
    keys = random_month(seed)
    values, result = (
        [criteria(keys, roster)["total"] for roster in rosters(keys)],
        wasteopt.solve(keys, "exact"),
    )
    if values:
        assert (result.status, result.objective) == ("optimal", pytest.approx(min(values)))
    else:
        assert result.status == "infeasible" and "2026-04-0" in result.message


@pytest.mark.parametrize("seed", range(12))
def test_a_search_in_parts_agrees_with_enumeration(seed, monkeypatch):
    monkeypatch.setattr(subproblems, "LARGEST_WHOLE", 0)
    keys = random_month(seed)
    values = [criteria(keys, roster)["total"] for roster in rosters(keys)]
    result = wasteopt.solve(keys, "memetic", {"iterations": 60})
    assert result.objective == (pytest.approx(min(values)) if values else None)
    if values:  # each subproblem's objective is that of the whole month
        assert all(cost >= min(values) - 1e-9 for _, _, cost in result.trace)


def points_of(result):
    return sorted(tuple(round(value, 6) for value in point["objectives"]) for point in result.front)


@pytest.mark.filterwarnings("ignore::wasteopt.InputWarning")
@pytest.mark.parametrize("solver", ["exact", "nsga2 in parts"])
@pytest.mark.parametrize("seed", [0, 5])
def test_the_front_agrees_with_enumeration(seed, solver, monkeypatch):
    keys = random_month(seed) | {"objectives": ["pair", "team"], "max_days_in_a_row": 3}
    points = {
        tuple(round(criteria(keys, r)[name], 6) for name in keys["objectives"])
        for r in rosters(keys)
    }
    front = sorted(
        p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points)
    )
    if solver == "exact":
        assert points_of(wasteopt.solve(keys, "exact")) == front
    else:
        monkeypatch.setattr(subproblems, "LARGEST_WHOLE", 0)
        found = points_of(wasteopt.solve(keys, "nsga2", {"iterations": 4, "population": 6}))
        assert (found[0], found[-1]) == (front[0], front[-1])


@pytest.mark.parametrize("seed", range(3))
def test_one_day_of_two_person_crews_has_the_daily_rosters_front(seed):
    draw, leaders, members, teams = random.Random(seed), list("abcde"), list("vwxyz"), list("12345")
    history = [
        {"date": dt.date(2026, 3, day), "team": team, "leader": leader, "member": member}
        for day in range(1, 13)
        for team, leader, member in zip(teams, draw.sample(leaders, 5), draw.sample(members, 5))
    ]
    shared = {"teams": teams, "history": history, "forbidden": [["a", "v"]]}
    daily = wasteopt.solve(
        {"problem": "roster", "leaders": leaders, "members": members, **shared}, "exact"
    )
    staff = [
        {"name": name, "roles": "leader" if name in leaders else "member"}
        for name in leaders + members
    ]
    keys = {"start": DATES[0], "end": DATES[0], "roles": {"leader": 1, "member": 1}, "staff": staff}
    result = wasteopt.solve(
        {"problem": "roster-month", "objectives": ["pair", "team"], **keys, **shared}, "exact"
    )
    assert points_of(result) == points_of(daily) and result.status == "optimal"


@pytest.mark.parametrize("largest", [0, 4000])
@pytest.mark.parametrize("seed", range(4))
def test_after_an_absence_the_fewest_posts_change(seed, largest, monkeypatch):
    keys = random_month(seed) | {"max_days_in_a_row": 3, "leave": []}
    before = wasteopt.solve(keys, "exact")
    driver = next(
        name for date, team, _, name in posts_of(before) if (date, team) == (DATES[2], "B")
    )
    keys["leave"] = [{"name": driver, "from": DATES[2]}]
    past = {post for post in posts_of(before) if post[0] == DATES[0]}
    fewest = min(
        (len(roster - posts_of(before)) for roster in rosters(keys) if past <= roster), default=None
    )
    monkeypatch.setattr(subproblems, "LARGEST_WHOLE", largest)
    after = wasteopt.solve(
        keys | {"current": before.solution["posts"], "replan_from": DATES[1]},
        "memetic" if largest == 0 else "exact",
        {"iterations": 20} if largest == 0 else {},
    )
    assert after.metrics.get("changes") == fewest
    assert fewest is None or (
        past <= posts_of(after) and len(posts_of(after) - posts_of(before)) == fewest
    )


@pytest.mark.parametrize("largest", [0, 4000])
@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"leave": [{"name": n, "from": "2026-04-08"} for n in ("Aoki", "Baba")]},
            ["2026-04-08", "role driver", "on leave: Aoki, Baba"],
        ),
        ({"roles.driver": 2, "leave": []}, ["2026-04-06", "role driver", "qualification"]),
        ({"max_days_in_a_row": 1}, ["2026-04-07", "driver", "max_days_in_a_row"]),
        (
            {"forbidden": list(itertools.combinations(["Aoki", "Chiba", "Doi", "Endo"], 2))},
            ["2026-04-0", "role", "forbidden pairs"],
        ),
    ],
)
def test_a_month_that_cannot_be_staffed_names_the_day_the_role_and_the_rule(
    keys, words, largest, monkeypatch
):
    monkeypatch.setattr(subproblems, "LARGEST_WHOLE", largest)
    result = wasteopt.solve(wasteopt.load(STARTER, **keys), "auto" if largest else "memetic")
    assert result.status == "infeasible" and all(word in result.message for word in words), (
        result.message
    )


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("Baba", "'Baba' is on leave"),
        ("Doi", "not qualified as driver"),
        ("Doi", "more than one post"),
        ("Zed", "needs 1"),
    ],
)
def test_the_checker_names_each_broken_rule(name, said):
    solution = copy.deepcopy(wasteopt.solve(STARTER, "exact").solution)
    solution["posts"][0]["name"] = name
    assert said in " ".join(wasteopt.check(STARTER, solution).violations)


@pytest.mark.slow
def test_workloads_come_from_a_routing_result(here):
    options = "--with trucks=2 --solver savings --out routes"
    assert cli("solve", STARTERS / "routing", *options.split()).exit_code == 0
    loads = [float(row["collected"]) for row in rows("routes/trucks.csv")]
    teams = [{"id": "North", "truck": 1}, {"id": "South", "truck": 2}]
    data = wasteopt.load(STARTER, teams=teams, workloads="routes/trucks.csv").data
    assert data.workload[0].tolist() == pytest.approx([2 * load / sum(loads) for load in loads])


def test_a_log_in_format_1_is_read(here):
    log = write(
        "log.csv", "date,team,role,name\n2026-04-05,Town,driver,Aoki\n2026-04-05,Town,loader,Doi\n"
    )
    daily = write(
        "daily.csv",
        "date,team,leader,member,standby\n2026-04-04,Town,Aoki,Doi,\n2026-04-04,,,,Endo\n",
    )
    data = wasteopt.load(STARTER, history=[str(here / log), str(here / daily)]).data
    assert data.pair_days.sum() == 2 * data.pair_days[0, 3] == 4 and data.days_before[0] == 2


@pytest.mark.slow
def test_the_calendars_are_pages_and_a_spreadsheet_in_which_names_stay_text(here):
    write("staff.csv", "name,driver\n=1+1,yes\n<b>Baba,yes\nChiba,yes\nDoi,no\nEndo,no\nFujii,no\n")
    assert (
        cli(
            "solve", STARTER, "--with", "staff=staff.csv", "--with", "leave=[]", "--out", "plan"
        ).exit_code
        == 0
    )
    book = openpyxl.load_workbook("plan/roster.xlsx")
    assert (book["By person"]["A2"].value, book["By person"]["A2"].data_type) == ("=1+1", "s")
    assert "<b>Baba" not in (here / "plan/plan.html").read_text()
    assert len(list((here / "plan/sheets").glob("*.html"))) == 8
    again = wasteopt.load(STARTER, staff="staff.csv", leave=[], current="plan/log.csv")
    assert wasteopt.solve(again).metrics["changes"] == 0


@pytest.mark.parametrize("header", ["holiday", "Driver", "can_lift"])
def test_the_daily_roster_warns_of_a_rule_that_it_does_not_apply(here, header):
    write("staff.csv", f"name,leader,{header},phone\nAoki,yes,yes,555 1\nDoi,no,,555 2\n")
    said = cli("roster", "staff.csv", "--log", "log.csv", "--teams", "North").stderr
    assert f"{header!r} looks like a rule" in " ".join(said.split()) and "phone" not in said
