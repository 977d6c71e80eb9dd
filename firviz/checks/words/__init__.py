"""Says in words what sets some rows apart, and what a component stands for."""
