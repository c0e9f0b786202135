"""SCIP as a back end, through pyscipopt. It runs in the child process.

`linear` solves a linear form. A nonlinear one is first translated, by `translation`, and is then
solved by `nonlinear`, which `client` calls.
"""
