"""SMPS files of one small programme, whose optimum is worked out by hand.

It buys x at 2 now, or y at 3 later, to meet a demand of 4 or 10 with chances 0.25 and 0.75. The
best x is 10, at a cost of 20, since a unit above 4 would later cost 0.75 × 3.
"""

import pytest
from support import write

import wasteopt

CORE = """\
NAME shop
ROWS
 N cost
 L room
 G need
COLUMNS
 x cost 2 room 1
 x need 1
 y cost 3 need 1
RHS
 rhs room 50 need 5
ENDATA
"""
TIME = "TIME shop\nPERIODS\n x room ONE\n y need TWO\nENDATA\n"
SCENARIOS = """\
SCENARIOS DISCRETE
* a comment
 SC low 'ROOT' 0.25 TWO
\trhs\tneed\t4
 SC high ROOT 0.75 TWO
  rhs need 10
"""
INDEPENDENT = "INDEP DISCRETE\n rhs need 4 TWO 0.25\n rhs need 10 TWO 0.75\n"
BLOCKS = "BLOCKS DISCRETE\n BL b TWO 0.25\n rhs need 4\n BL b TWO 0.75\n rhs need 10\n"


def shop(stochastic, time=TIME, **keys):
    write("shop.tim", time)
    write("shop.sto", f"STOCH shop\n{stochastic}ENDATA\n")
    return wasteopt.load(write("shop.cor", CORE), **keys)


@pytest.mark.parametrize(
    ("stochastic", "optimum"),
    [
        (SCENARIOS, 20),
        (INDEPENDENT, 20),
        (BLOCKS, 20),
        (SCENARIOS + " y cost 2\n", 8 + 0.75 * 2 * 6),
        (SCENARIOS + " y need 6\n", 0.25 * 3 * 4 + 0.75 * 3 * 10 / 6),
        (INDEPENDENT + " y cost 1 TWO 0.5\n y cost 2 TWO 0.5\n", 1.5 * 8.5),
    ],
)
def test_each_kind_of_section_and_entry_is_read(here, stochastic, optimum):
    result = wasteopt.solve(shop(stochastic), "exact")
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


def test_it_takes_a_risk_and_is_assessed(here):
    cheap = SCENARIOS + " y cost 2\n"
    assert wasteopt.solve(shop(cheap, uncertain={"risk": "worst-case"}), "exact").objective == 20
    instance = shop(SCENARIOS)
    found = wasteopt.assess(instance, wasteopt.solve(instance, "exact"))
    assert (found["vss"], found["evpi"]) == pytest.approx((17 + 0.75 * 4.5 - 20, 3))


@pytest.mark.parametrize(
    ("stochastic", "time", "cause"),
    [
        (SCENARIOS + " z cost 1\n", TIME, "shop.sto: line 8: the core has no column 'z'"),
        (SCENARIOS + " y cost\n", TIME, "shop.sto: line 8: a number is missing"),
        ("INDEP NORMAL\n rhs need 4 TWO 1\n", TIME, "only discrete distributions"),
        (SCENARIOS, TIME.replace("ENDATA", " y need THREE\nENDATA"), "shop.tim: it has 3 periods"),
        (SCENARIOS, TIME.replace("ENDATA", ""), "cut short"),
    ],
)
def test_a_fault_names_its_file_and_line(here, stochastic, time, cause):
    with pytest.raises(wasteopt.InputError, match=cause):
        shop(stochastic, time)


def test_a_core_alone_is_refused(here):
    with pytest.raises(wasteopt.InputError, match=r"needs the file shop\.tim"):
        wasteopt.load(write("shop.cor", CORE))
