"""Seasons of rosters."""

from collections import Counter

import pytest

import wasteopt


@pytest.mark.parametrize("size", [3, 4])
def test_a_plain_rotation_is_even_over_a_whole_cycle(size):
    leaders, members, teams = ([f"{kind}{n}" for n in range(size)] for kind in "LMT")
    fields = {"problem": "roster-season", "leaders": leaders, "members": members, "teams": teams}
    result = wasteopt.solve(fields | {"days": 2 * size, "attendance": 1}, "rotation")
    crews = [crew for day in result.solution["days"] for crew in day["crews"]]
    for a, b in (("leader", "member"), ("leader", "team"), ("member", "team")):
        assert list(Counter((crew[a], crew[b]) for crew in crews).values()) == [2] * size**2
