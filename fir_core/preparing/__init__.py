"""From a table to the values that the methods see."""
