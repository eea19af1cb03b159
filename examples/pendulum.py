"""Writes the graph of one step of a double pendulum as a linear system, whose reduction is the step's Jacobian.

Each operation is a row: a variable for the derivative by each operand, and -1 for its own result.
"""

from pathlib import Path

INPUTS = ["a", "b", "u", "v"]

# The angles are a and b, their speeds u and v, and the step is h. With gap = a - b and r = 1/(2 - cos(gap)^2):
#   f = -2 sin(a) - v^2 sin(gap),  g = u^2 sin(gap) - sin(b),  du = (f - g cos(gap)) r,  dv = g - du cos(gap)
OPERATIONS: dict[str, dict[str, str]] = {
    "gap": {"a": "1", "b": "-1"},
    "s": {"gap": "cos_gap"},
    "c": {"gap": "-sin_gap"},
    "uu": {"u": "2*u"},
    "vv": {"v": "2*v"},
    "f": {"a": "-2*cos_a", "s": "-vv", "vv": "-sin_gap"},
    "g": {"b": "-cos_b", "s": "uu", "uu": "sin_gap"},
    "mass": {"c": "-2*cos_gap"},
    "p": {"f": "1", "c": "-g", "g": "-cos_gap"},
    "du": {"p": "r", "mass": "-du*r"},
    "dv": {"g": "1", "c": "-du", "du": "-cos_gap"},
    "u2": {"u": "1", "du": "h"},
    "v2": {"v": "1", "dv": "h"},
    "a2": {"a": "1", "u2": "h"},
    "b2": {"b": "1", "v2": "h"},
}

columns = [*INPUTS, *OPERATIONS]
lines = [",".join(["", *(f"d_{name}" for name in columns)])]
for result, derivatives in OPERATIONS.items():
    lines.append(",".join([result, *((derivatives | {result: "-1"}).get(name, "0") for name in columns)]))
Path(__file__).with_suffix(".csv").write_text("\n".join(lines) + "\n")
