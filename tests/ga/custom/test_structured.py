"""The GAs on a model's structure, and on a chromosome of the user's own."""

from itertools import pairwise, permutations, product

import numpy as np
import pyomo.environ as pyo
import pytest
from support import cli, write
from textbook import MODELS, form_of, small

import wasteopt
from wasteopt import InputError
from wasteopt.core.contract import Budget
from wasteopt.core.dominance import nondominated
from wasteopt.experiments.studies import seeded_models
from wasteopt.experiments.studies import textbook_data as data
from wasteopt.ga.custom.specialists import specialist_for
from wasteopt.ga.permutations import linear_order_crossover
from wasteopt.heuristics.structure.decoder import Decoder
from wasteopt.heuristics.structure.detection.structure import detect
from wasteopt.heuristics.structure.search import Search

DISTANCE = data.distances(7, 1)


def length(tour, distance=DISTANCE):
    return sum(distance[a][b] for a, b in pairwise([0, *tour, 0]))


SHORTEST = min(map(length, permutations(range(1, 7))))


def arcs_of(genes):
    return {"x": dict.fromkeys(pairwise([0, *(gene + 1 for gene in genes), 0]), 1)}


def test_linear_order_crossover_keeps_a_span_and_the_order_of_the_other_parent():
    a, b = [1, 2, 3, 4, 5, 6], [6, 4, 2, 5, 3, 1]
    linear_order_crossover(a, b, (2, 4))
    assert (a, b) == ([6, 2, 3, 4, 5, 1], [1, 3, 2, 5, 4, 6])


@pytest.mark.parametrize("name", ["job_shop", "cvrp", "bin_packing", "qap", "project"])
@pytest.mark.parametrize("solver", ["memetic", "sga"])
def test_a_counted_run_repeats_itself(name, solver):
    instance = wasteopt.load(MODELS[name](8))
    first, second = (wasteopt.solve(instance, solver, {"iterations": 4}, seed=3) for _ in range(2))
    assert first.solution and first.solution == second.solution


@pytest.mark.parametrize("name", ["job_shop", "cvrp__three_indices", "project", "max_cut"])
def test_memetic_keeps_a_warm_start(name):
    instance = wasteopt.load(MODELS[name](12))
    good = wasteopt.solve(instance, "memetic", {"iterations": 6})
    again = wasteopt.solve(instance, "memetic", {"iterations": 1, "start": good}, seed=2)
    sign = instance.data.objectives[0].sign
    assert sign * again.objective <= sign * good.objective + 1e-6


@pytest.mark.parametrize("solver", ["memetic", "sga"])
def test_the_lp_delays_a_job_that_would_be_early(solver):
    m = small("tardiness")
    m.early = pyo.Var(bounds=(0, None))
    m.rows.add(m.early >= 60 - m.start[0])
    m.rows.add(m.start[0] <= 60)
    m.cost.expr += 20 * m.early
    result = wasteopt.solve(m, solver, {"iterations": 30})
    assert result.objective == pytest.approx(wasteopt.solve(m, "exact").objective)
    assert "refined by the LP" in result.structure


def test_potentials_that_form_a_cycle_end_in_no_solution():
    m = small("job_shop")
    m.rows.add(m.start[0, 0] >= m.start[0, 3] + 1)
    assert wasteopt.solve(m, "sga", {"generations": 2}).status == "unknown"
    assert wasteopt.solve(m, "memetic", {"iterations": 3}).status == "infeasible"


def test_products_in_rows_and_of_high_degree_match_enumeration():
    m, weights = pyo.ConcreteModel(), [3, -5, 4, -2, 6, -7, 1, 2]
    m.x = pyo.Var(range(8), domain=pyo.Binary)

    def cost(x):
        total = sum(w * x[i] for i, w in enumerate(weights))
        return (total - 4) ** 2 - 9 * x[0] * x[1] * (1 - x[5])

    m.cost = pyo.Objective(expr=cost(m.x))
    m.apart = pyo.Constraint(expr=m.x[0] * m.x[4] == 0)
    m.together = pyo.Constraint(expr=m.x[2] * m.x[3] + m.x[6] * m.x[7] >= 1)
    points = [x for x in product((0, 1), repeat=8) if not x[0] * x[4] and x[2] * x[3] + x[6] * x[7]]
    result = wasteopt.solve(m, "memetic", {"iterations": 20})
    assert (result.objective, result.genome) == (min(map(cost, points)), "8 bits")
    # `sga` can miss this isolated optimum, so its evaluation is checked at every point instead.
    evaluate = wasteopt.toolbox(wasteopt.load(m, genome="detect")).evaluate
    for x in product((0, 1), repeat=8):
        assert evaluate(x) == (cost(x),) if x in points else evaluate(x)[0] > 1e6


@pytest.mark.parametrize("solver", ["nsga2", "nsga3"])
def test_the_front_of_a_tour_with_two_costs_matches_enumeration(solver):
    m, other = small("tsp"), data.distances(7, 2)
    m.other = pyo.Objective(expr=sum(other[i][j] * m.x[i, j] for i, j in m.x))
    points = np.array([(length(t), length(t, other)) for t in permutations(range(1, 7))], float)
    result = wasteopt.solve(m, solver, {"generations": 25})
    assert [point["objectives"] for point in result.front] == points[nondominated(points)].tolist()
    assert result.genome == "a giant tour of 6 customers"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tsp", "cvrp", "generalised_assignment"])
def test_a_built_in_problem_is_recognised_unless_it_has_a_side_constraint(name):
    form = form_of(MODELS[name](45))
    decoder = Decoder(Search(detect(form), 1))
    found = decoder.search.load(specialist_for(decoder).solve(Budget(), counted=True))
    assert not found.violation and form.holds(decoder.search.values())
    capped = form.capped(np.arange(len(form.lower)) % 7.0 * form.integer, 120)
    assert specialist_for(Decoder(Search(detect(capped), 1))) is None


def test_unlimited_generations_run_to_the_time_limit():
    params = {"generations": "unlimited", "population": 4}
    result = wasteopt.solve(small("tsp"), "sga", params, time_limit=1)
    assert result.seconds >= 0.99 and result.objective >= SHORTEST


def test_sga_is_given_a_feasible_individual_only_after_it_has_failed():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(400), domain=pyo.Binary)
    m.same = pyo.Constraint(range(399), rule=lambda m, i: m.x[i] == m.x[i + 1])
    m.cost = pyo.Objective(expr=sum(m.x.values()))
    params = {"generations": 110, "population": 4}
    assert wasteopt.solve(m, "sga", params | {"repair": False}).status == "unknown"
    assert wasteopt.solve(m, "sga", params).metrics["constructed"] == 1
    assert "constructed" not in wasteopt.solve(small("tsp"), "sga", params).metrics


def test_a_users_operator_gets_the_columns_unless_the_detected_genome_is_asked_for():
    seen = set()

    def mutate(individual):
        seen.add(len(individual))

    params = {"mutate": mutate, "generations": 1}
    wasteopt.solve(small("job_shop"), "sga", params)
    assert seen == {24}
    wasteopt.solve(wasteopt.load(small("job_shop"), genome="detect"), "sga", params)
    assert seen == {24, 16}


def test_a_toolbox_has_the_detected_genome_on_request():
    toolbox = wasteopt.toolbox(wasteopt.load(small("tsp"), genome="detect"))
    assert sorted(toolbox.individual()) == list(range(6))
    assert min(toolbox.evaluate(list(tour)) for tour in permutations(range(6))) == (SHORTEST,)


def test_a_variable_called_detect_is_still_a_genome():
    m = pyo.ConcreteModel()
    m.detect, m.other = pyo.Var(range(3), domain=pyo.Binary), pyo.Var(domain=pyo.Binary)
    m.cost = pyo.Objective(expr=m.other - sum(m.detect.values()))
    result = wasteopt.solve(wasteopt.load(m, genome="detect"), "sga", {"generations": 3})
    assert result.genome == "3 bits, with HiGHS for the rest"


@pytest.mark.parametrize("name", ["tsp", "tsp__flow", "tsp__lifted"])
def test_a_decoder_gives_the_arcs_and_the_rest_is_derived(name):
    params = {"chromosome": {"permutation": 6}, "decode": arcs_of, "generations": 30}
    result = wasteopt.solve(small(name), "sga", params)
    assert (result.objective, result.genome) == (SHORTEST, "a permutation of 6, with your decoder")


def test_random_keys_may_decode_to_names_of_members():
    def decode(keys):
        return {f"x[{i},{j}]": 1 for i, j in arcs_of(np.argsort(keys))["x"]}

    params = {"chromosome": {"random_keys": 6}, "decode": decode, "generations": 40}
    assert wasteopt.solve(small("tsp"), "sga", params).objective == SHORTEST


def test_a_decoder_may_give_start_times_and_leave_the_binaries():
    lengths, m = data.amounts(6, 1, 10, 1), small("tardiness")

    def decode(order):
        return {"start": dict(zip(order, np.cumsum([0, *(lengths[job] for job in order)])))}

    result = wasteopt.solve(m, "sga", {"chromosome": {"permutation": 6}, "decode": decode})
    assert result.objective == pytest.approx(wasteopt.solve(m, "exact").objective)


def test_what_a_decoder_leaves_out_is_solved_for(here):
    write("mine.py", "def decode(bits):\n    return {'set_up': bits}\n")
    m, params = seeded_models.lot_sizing(), {"chromosome": {"binary": 45}, "decode": "mine.py"}
    result = wasteopt.solve(m, "sga", params | {"generations": 2})
    for name, variable in m.set_up.items():
        variable.fix(result.solution["variables"].get(f"set_up[{name[0]},{name[1]}]", 0))
    assert result.objective == pytest.approx(wasteopt.solve(m, "exact").objective)


@pytest.mark.parametrize("chromosome", [{"integer": 2, "low": 0, "high": 9}, {"integer": [10, 10]}])
def test_integer_genes_decode_into_a_nonlinear_model(chromosome):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(range(2), bounds=(0, 7)), pyo.Var()
    m.defines = pyo.Constraint(expr=m.y == (m.x[0] - 3) ** 2 + (m.x[1] - 9) ** 2)
    m.cost = pyo.Objective(expr=m.y)
    params = {"chromosome": chromosome, "decode": lambda genes: {"x": genes}, "generations": 40}
    assert wasteopt.solve(m, "sga", params).solution == {
        "variables": {"x[0]": 3, "x[1]": 7, "y": 4}
    }


@pytest.mark.parametrize(
    ("params", "fault"),
    [
        ({"decode": None}, "chromosome and decode must be given together"),
        ({"chromosome": {"permutation": 6, "binary": 2}}, "exactly one of"),
        ({"chromosome": {"integer": 6}}, "needs `high`"),
        ({"decode": "cxOnePoint"}, "give a function"),
        ({"decode": lambda genes: genes}, "must return values by variable name, not list"),
        ({"decode": lambda genes: {"y": 1}}, "variable 'y'"),
        ({"decode": lambda genes: {"x": {(9, 9): 1}}}, r"x has no index \(9, 9\)"),
        ({"decode": lambda genes: {"x": genes}}, "x has 42 members, but got 6 values"),
        ({"decode": lambda genes: {"x[0,1]": "one"}}, r"x\[0,1\] is not a number"),
        ({"decode": lambda genes: genes[6]}, "IndexError.*test_structured.py, line"),
    ],
)
def test_a_faulty_decoder_is_refused_by_name(params, fault):
    params = {"chromosome": {"permutation": 6}, "decode": arcs_of} | params
    with pytest.raises(InputError, match=fault):
        wasteopt.solve(small("tsp"), "sga", params)


def test_a_chromosome_and_a_genome_are_not_both_taken():
    params = {"chromosome": {"permutation": 6}, "decode": arcs_of}
    with pytest.raises(InputError, match="in place of genome"):
        wasteopt.solve(wasteopt.load(small("tsp"), genome="x"), "sga", params)


def test_describe_gives_the_size_the_structure_and_the_genome(here):
    write(
        "m.py", "from wasteopt.experiments.studies.textbook_models import job_shop\nm = job_shop(3)"
    )
    lines = dict(line.split("  ", 1) for line in cli("describe", "m.py:m").stdout.splitlines())
    assert lines["variables"].strip() == "19 (9 binary, 10 continuous)"
    assert lines["structure"].strip().startswith("an order of 9 items, with 6 precedences (first)")
    assert lines["genome of sga"].strip() == "a priority list of 9 items"
    assert "variables" in cli("describe", "tokyo-b").stdout


@pytest.mark.parametrize(("params", "rate"), [({}, 1 / 6), ({"mutation_rate": 0.03}, 0.03)])
def test_sga_changes_one_gene_of_a_decoded_chromosome_unless_it_is_given_a_rate(
    params, rate, monkeypatch
):
    rates = set()
    monkeypatch.setattr("wasteopt.ga.genome.Genome.mutate", lambda _, genes, rate: rates.add(rate))
    model = seeded_models.knapsack()
    own = {"chromosome": {"binary": 6}, "decode": lambda genes: {"take": genes + [0] * 19}}
    wasteopt.solve(model, "sga", params | own | {"generations": 2})
    assert rates == {rate}
