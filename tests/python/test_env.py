import pickle
import warnings

import gymnasium
import numpy as np
import pivotgym
import pytest
from gymnasium.utils.env_checker import check_env

ID = "pivotgym/Pivot-v0"
EXAMPLE = "111111/111111/001111/000111/000011"


@pytest.mark.parametrize("size", [2, 7, 8])
def test_gymnasium_finds_nothing_to_warn_of(size):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(gymnasium.make(ID, size=size, domain="ring").unwrapped)


def test_the_papers_example():
    env = gymnasium.make(ID, size=6, domain="ring", render_mode="ansi")
    observation, info = env.reset(options={"pattern": EXAMPLE})
    assert env.render().splitlines()[4] == ". . . . * *"
    assert (info["action_mask"] == observation.ravel()).all()
    assert (info["action_mask"] == env.unwrapped.action_masks()).all()
    observation, reward, terminated, truncated, info = env.step(0)
    assert (observation.any(), reward, terminated, truncated, info["illegal_action"]) == (
        False,
        -15,
        True,
        False,
        False,
    )
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)


def test_an_illegal_action_is_worse_than_the_worst_play():
    env = gymnasium.make(ID, size=6, domain="ring")
    env.reset(options={"pattern": EXAMPLE})
    _, reward, terminated, _, info = env.step(35)
    assert terminated and info["illegal_action"]
    assert reward == -1 - pivotgym.solve([np.ones((6, 6))])[0]["ring"]["all"]["worst"]


def test_bad_input_names_its_cause():
    env = gymnasium.make(ID, size=4).unwrapped
    env.reset(seed=0)
    for call, cause in [
        (lambda: env.step(16), "outside the action space"),
        (lambda: env.step(1.5), "whole numbers"),
        (lambda: env.reset(options={"pattern": np.eye(4)}), "nothing to choose"),
        (lambda: env.reset(options={"pattern": EXAMPLE}), "does not fit 4x4"),
        (lambda: env.reset(options={"patern": "11/11"}), "unknown reset options"),
        (lambda: pivotgym.PivotEnv(size=9), "from 2x2 to 8x8"),
        (lambda: pivotgym.PivotEnv(domain="group"), "`field` or `ring`"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()


@pytest.mark.parametrize("mode", ["vector_entry_point", "sync", "async"])
def test_every_vector_mode_pays_the_optimum_and_resets_on_the_next_step(mode):
    envs = gymnasium.make_vec(ID, 3, vectorization_mode=mode, size=5, domain="ring")
    policy = pivotgym.Policy("optimal", "ring")
    observations, _ = envs.reset(seed=1)
    ended, episodes = np.zeros(3, bool), 0
    for _ in range(30):
        before = [values["ring"]["all"]["best"] for values in pivotgym.solve(observations)]
        observations, rewards, terminated, truncated, infos = envs.step(policy(observations))
        after = np.array([values["ring"]["all"]["best"] for values in pivotgym.solve(observations)])
        assert observations in envs.observation_space and not truncated.any()
        assert (infos["action_mask"] == observations.reshape(3, -1)).all()
        assert (rewards == np.where(ended, 0, after - before)).all()
        assert (terminated == (after == 0)).all() and not (ended & terminated).any()
        ended, episodes = terminated, episodes + terminated.sum()
    envs.close()
    assert episodes > 10


@pytest.mark.parametrize("make", [lambda: gymnasium.make(ID), lambda: gymnasium.make_vec(ID, 4)])
def test_a_pickled_environment_goes_on_like_the_original(make):
    env, policy = make(), pickle.loads(pickle.dumps(pivotgym.Policy("field")))
    action = policy(env.reset(seed=3)[0])
    copy = pickle.loads(pickle.dumps(env))
    assert (env.step(action)[0] == copy.step(action)[0]).all()
    assert (env.reset()[0] == copy.reset()[0]).all()
