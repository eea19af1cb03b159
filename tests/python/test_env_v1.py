import warnings

import gymnasium
import numpy as np
import pivotgym
import pytest
from gymnasium.utils.env_checker import check_env

IDS = ["pivotgym/Pivot-v0", "pivotgym/Pivot-v1"]


def test_masks_are_what_sampling_wants_and_v0_keeps_its_own():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        old, env = map(gymnasium.make, IDS)
        check_env(env.unwrapped)
    assert old.reset()[1]["action_mask"].dtype == bool
    assert (env.spec.version, old.reset(seed=1)[0].tolist()) == (1, env.reset(seed=1)[0].tolist())
    info, terminated = env.reset()[1], False
    while not terminated:
        _, _, terminated, _, info = env.step(env.action_space.sample(info["action_mask"]))
        assert not info["illegal_action"]
    envs = gymnasium.make_vec(IDS[1], 5)
    masks = envs.reset(seed=0)[1]["action_mask"]
    assert not envs.step(envs.action_space.sample(tuple(masks)))[4]["illegal_action"].any()


@pytest.mark.parametrize("name", IDS)
def test_the_picture_shows_the_pattern(name):
    env = gymnasium.make(name, size=4, render_mode="rgb_array")
    observation, _ = env.reset(options={"pattern": "1100/1110/0111/0011"})
    picture = env.render()
    assert (picture.shape, picture.dtype) == ((256, 256, 3), np.uint8)
    assert ((picture[32::64, 32::64, 0] < 128) == observation).all()


@pytest.mark.parametrize("name", IDS)
def test_each_copy_follows_its_own_seed(name):
    def first_copy(seeds):
        envs, policy = gymnasium.make_vec(name, len(seeds), size=5), pivotgym.Policy("optimal")
        seen = [envs.reset(seed=seeds)[0]]
        seen += [envs.step(policy(seen[-1]))[0]]
        for _ in range(20):
            seen.append(envs.step(policy(seen[-1]))[0])
        return [observations[0].tolist() for observations in seen]

    assert first_copy([7, 1, 2]) == first_copy([7, None]) != first_copy([8, 1, 2])
    assert len({str(cells) for cells in first_copy([7])}) > 8
    native, plain = (gymnasium.make_vec(name, 3, vectorization_mode=mode) for mode in ["vector_entry_point", "sync"])
    assert (native.reset(seed=[4, 5, 6])[0] == plain.reset(seed=[4, 5, 6])[0]).all()
    with pytest.raises(ValueError, match="expected 3 seeds"):
        native.reset(seed=[1, 2])


def test_a_reset_mask_leaves_the_other_copies():
    envs, mask = gymnasium.make_vec(IDS[0], 3), np.array([True, False, True])
    before = envs.reset(seed=0)[0]
    after = envs.reset(options={"reset_mask": mask})[0]
    assert ((before != after).any((1, 2)) == mask).all()
    with pytest.raises(ValueError, match="reset mask"):
        envs.reset(options={"reset_mask": np.array([1, 0, 1])})
