"""The files that FIRviz saves, and the upgrades that open those of earlier releases."""
