"""Trains Stable-Baselines3's MaskablePPO on generated matrices, and judges it on larger ones that it has not seen.

Usage: matrix_ppo.py [STEPS]
"""

import sys
from typing import Any

import gymnasium
import numpy as np
import pivotgym
import torch
from sb3_contrib import MaskablePPO
from sb3_contrib.common.maskable.policies import MaskableMultiInputActorCriticPolicy
from stable_baselines3.common.env_util import make_vec_env

FAMILIES, DOMAIN, CANDIDATES = ["mesh", "banded", "lp"], "ring", 16
FEATURES = len(pivotgym.MatrixEnv.feature_names)


class Scores(torch.nn.Module):
    """One small network scores every candidate, so that their order does not have to be learned."""

    latent_dim_pi, latent_dim_vf = CANDIDATES, 32

    def __init__(self) -> None:
        super().__init__()
        self.actor = torch.nn.Sequential(torch.nn.Linear(FEATURES, 16), torch.nn.ReLU(), torch.nn.Linear(16, 1))
        self.critic = torch.nn.Sequential(torch.nn.Linear(FEATURES, 32), torch.nn.Tanh())

    def forward_actor(self, flat: Any) -> Any:
        return 4 * self.actor(flat[:, : CANDIDATES * FEATURES].reshape(-1, CANDIDATES, FEATURES)).squeeze(-1)

    def forward_critic(self, flat: Any) -> Any:
        return self.critic(flat[:, :FEATURES])

    def forward(self, flat: Any) -> tuple[Any, Any]:
        return self.forward_actor(flat), self.forward_critic(flat)


class Policy(MaskableMultiInputActorCriticPolicy):
    def _build_mlp_extractor(self) -> None:
        self.mlp_extractor = Scores()

    def _build(self, schedule: Any) -> None:
        super()._build(schedule)
        self.action_net = torch.nn.Identity()


class NewFillAsCost(gymnasium.Wrapper[Any, Any, Any, Any]):
    """A step's harm is paid much later. Charging for its new fill at once makes the task quick to learn."""

    def reset(self, **options: Any) -> tuple[Any, dict[str, Any]]:
        self.seen, info = self.env.reset(**options)
        return self.seen, info

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        new_fill = self.seen["features"][self.seen["mask"] == 1, 0]
        self.seen, reward, done, truncated, info = self.env.step(action)
        return self.seen, new_fill.min() - new_fill[action] - 0.02 * np.log1p(-float(reward)), done, truncated, info


def main(steps: int) -> None:
    torch.set_num_threads(1)
    training = [pivotgym.Generated(family, 60) for family in FAMILIES]
    envs = make_vec_env(
        lambda: NewFillAsCost(gymnasium.make("pivotgym/Matrix-v0", matrices=training, domain=DOMAIN)), 16, seed=0
    )
    model = MaskablePPO(
        Policy, envs, learning_rate=0.003, n_steps=128, batch_size=256, n_epochs=4, gamma=0.5, seed=0, device="cpu"
    )
    model.learn(steps)

    def policy(observation: dict[str, Any]) -> int:
        return int(model.predict(observation, action_masks=observation["mask"], deterministic=True)[0])

    unseen = [pivotgym.Generated(family, 200, seed) for family in FAMILIES for seed in range(8)]
    for name, score in pivotgym.evaluate_matrices(policy, unseen, DOMAIN, budget=0.1)["policies"].items():
        print(f"{'MaskablePPO' if name == 'checkpoint' else name:12} {score['ratio']:.3f} of Markowitz's operations")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20_000)
