"""The paper's experiments, and the sweep over the outliers' distance that it lacks."""
