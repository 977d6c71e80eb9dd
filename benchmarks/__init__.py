"""Measurements of speed and memory. Run each as `python -m benchmarks.NAME`."""

from firviz.processor import avoid_slow_sorting

avoid_slow_sorting()
