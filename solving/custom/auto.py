"""The default solver for a user's own model."""

from functools import partial

from wasteopt.exact import nonlinear
from wasteopt.exact.custom import solver
from wasteopt.exact.custom.lowering import Lowered
from wasteopt.ga.custom import solvers
from wasteopt.ga.hybrid_solvers import MemeticParams
from wasteopt.ga.nsga2 import Nsga2Params
from wasteopt.instances.contract import Answer, Budget, Limited
from wasteopt.instances.custom.model import Custom
from wasteopt.instances.errors import InputError
from wasteopt.solving.auto import Auto


def solve(data: Custom, params: Limited, budget: Budget) -> Answer:
    """`exact` for most of the time; then `memetic`, or `nsga2` for a front."""

    def search(budget: Budget) -> Answer:
        try:
            if len(data.goals) > 1:
                return solvers.nsga2(data, Nsga2Params(iterations=params.iterations), budget)
            return solvers.memetic(data, MemeticParams(iterations=params.iterations), budget)
        except InputError as error:  # no genome fits, so what the exact attempt found must do
            return Answer(message=str(error))

    exact = partial(solver.solve, data, solver.Params())
    if data.statement().program.nonlinear and not nonlinear.has_solver(Lowered.of(data).form):
        return search(budget)
    return Auto("custom", data, exact, search, exact_share=0.7).run(budget)
