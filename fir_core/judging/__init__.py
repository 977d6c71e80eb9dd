"""From a fit to distances, limits and verdicts."""
