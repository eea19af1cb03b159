"""Choosing pivots in sparse Gaussian elimination.

Importing the package registers `pivotgym/Pivot-v0` with Gymnasium. The game is that of Kauers and
Moosbauer, *Good Pivots for Small Sparse Matrices*.
"""

import gymnasium

from ._core import __version__
from ._env import PivotEnv, PivotVectorEnv
from ._planner import plan
from ._policies import Policy, evaluate, solve

__all__ = ["PivotEnv", "PivotVectorEnv", "Policy", "__version__", "evaluate", "plan", "solve"]

gymnasium.register("pivotgym/Pivot-v0", "pivotgym:PivotEnv", vector_entry_point="pivotgym:PivotVectorEnv")
