"""The plots of the experiments, for the Lab page and the reproduction's report."""
