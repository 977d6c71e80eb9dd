"""Reading what a plotly figure shows."""

import base64

import numpy as np


def numbers(values):
    """Unpack the coordinates of a trace."""
    if isinstance(values, dict):
        return np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"])
    return np.asarray(values)


def points(trace):
    return list(zip(numbers(trace["x"]).tolist(), numbers(trace["y"]).tolist(), strict=True))


def drawn(figure, name=None):
    """Map each row's number to where it is drawn, in all traces or in those with this name."""
    traces = figure["data"] if isinstance(figure, dict) else figure.to_dict()["data"]
    return {
        row: point
        for trace in traces
        if "customdata" in trace and name in (None, trace.get("name"))
        for row, point in zip(numbers(trace["customdata"]).tolist(), points(trace), strict=True)
    }


def trace_named(figure, name):
    (trace,) = (trace for trace in figure.data if trace.name == name)
    return trace
