"""The paper's experiments. `firviz reproduce` and the Lab page both run this code.

`trial` fits one simulated table, `results` gathers trials, and `sweep` lays them along an axis.
`paper` has a module for each experiment, and `reproduction` runs those and writes the report.
"""
