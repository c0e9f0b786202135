"""Sensitivity analysis of the data: designs, their effects, and break-even values."""
