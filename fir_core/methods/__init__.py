"""From prepared values to a centre, axes and variances."""
