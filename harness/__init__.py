"""Drives a real server and a real browser, for the tests, the benchmarks and the scripts."""
