"""The report on an experiment: its table of runs, comparisons, statistics and plots."""
