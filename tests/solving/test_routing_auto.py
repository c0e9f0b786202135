"""`auto` chooses its route search by the speed that it measures, and not by the seconds alone."""

import pytest

import wasteopt
from wasteopt.core.contract import Answer, Budget
from wasteopt.solving.routing import auto

STOPS = [{"id": n, "x": n % 14, "y": n // 14, "demand": 1} for n in range(1, 161)]
TOWN = {"problem": "routing", "capacity": 9, "depot": {"x": 0, "y": 0}, "stops": STOPS}


@pytest.mark.parametrize(("speed", "chosen"), [(1e6, "memetic"), (1e5, "ruin_recreate")])
def test_only_a_fast_machine_has_time_for_the_memetic_search(monkeypatch, speed, chosen):
    for name in ("memetic", "ruin_recreate"):
        monkeypatch.setattr(getattr(auto, name), "solve", lambda *_, n=name: Answer(message=n))
    monkeypatch.setattr(
        auto.ruin_recreate, "iterations_within", lambda _, budget: speed * budget.remaining
    )
    answer = auto.solve(wasteopt.load(TOWN).data, auto.AutoParams(), Budget.of(1, 20))
    assert answer.message == chosen


def test_the_trial_gives_a_number_of_iterations():
    auto.ruin_recreate.warm_up()
    assert auto.ruin_recreate.iterations_within(wasteopt.load(TOWN).data, Budget.of(1, 100)) > 0
