"""The back ends: the solvers that a form is handed to.

`protocol` says what a back end is, and `catalogue` lists them with what each can do. HiGHS, SCIP
and CP-SAT are called directly, and any other solver through Pyomo. HiGHS runs in this process, and
the others in a child process, where they can always be stopped.
"""
