"""Trains Stable-Baselines3's MaskablePPO on the environment, and scores it against the optimum.

Usage: maskable_ppo.py [STEPS]
"""

import sys

import gymnasium
import numpy as np
import pivotgym
import torch
from numpy.typing import ArrayLike, NDArray
from sb3_contrib import MaskablePPO
from stable_baselines3.common.env_util import make_vec_env
from stable_baselines3.common.vec_env import VecNormalize

SIZE, DOMAIN = 4, "ring"


def main(steps: int) -> None:
    torch.set_num_threads(1)
    envs = make_vec_env(lambda: gymnasium.make("pivotgym/Pivot-v0", size=SIZE, domain=DOMAIN), n_envs=32, seed=0)
    scaled = VecNormalize(envs, norm_obs=False, gamma=1.0)
    model = MaskablePPO(
        "MlpPolicy", scaled, learning_rate=0.003, n_steps=64, batch_size=512, gamma=1.0, seed=0, device="cpu"
    )
    model.learn(steps)

    def policy(observations: NDArray[np.int8]) -> ArrayLike:
        masks = observations.reshape(len(observations), -1).astype(bool)
        return np.asarray(model.predict(observations, action_masks=masks, deterministic=True)[0])

    for name, score in pivotgym.evaluate(policy, SIZE, DOMAIN)["policies"].items():
        label = "MaskablePPO" if name == "checkpoint" else name
        print(
            f"{label:14} saves {score['saving']:6.2f}% and is optimal on {score['optimal_share']:5.1f}% of the classes"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
