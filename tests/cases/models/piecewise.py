"""A volume discount, in the default SOS2 form of Pyomo."""

import pyomo.environ as pyo

model = m = pyo.ConcreteModel()
m.amount = pyo.Var(bounds=(0, 10))
m.price = pyo.Var()
m.tariff = pyo.Piecewise(
    m.price, m.amount, pw_pts=[0, 4, 10], f_rule=[0, 12, 18], pw_constr_type="EQ"
)
m.need = pyo.Constraint(expr=m.amount >= 6)
m.cost = pyo.Objective(expr=m.price)
