"""The compiled route search: remove strings of tasks, reinsert them, and accept by annealing.

After Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing
problems". The rules of real rounds join it as a second argument, `r`. Where that is None, numba
compiles the search without them, so they cost a plain instance nothing.
"""
