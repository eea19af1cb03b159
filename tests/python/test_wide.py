import pickle

import gymnasium
import numpy as np
import pivotgym
import pytest
from gymnasium.utils.env_checker import check_env

ID = "pivotgym/Pivot-v1"


def plain_step(cells, row, column):
    """The field cost and what the free pivots leave, by NumPy alone."""
    cells = cells.astype(bool)
    added = np.outer(cells[:, column], cells[row])
    added[row] = added[:, column] = False
    cost = cells[:, column].sum() - 1 + added.sum() + (added & cells).sum()
    cells = cells | added
    while True:
        cells[row] = cells[:, column] = False
        free = np.argwhere(cells & ((cells.sum(0) == 1) | (cells.sum(1) == 1)[:, None]))
        if not len(free):
            return cost, cells
        row, column = free[0]


@pytest.mark.parametrize("rows, columns", [(5, 7), (9, 9), (6, 20), (33, 17), (64, 64)])
def test_the_vector_environment_plays_by_the_rules(rows, columns):
    envs, policy = gymnasium.make_vec(ID, 3, size=rows, columns=columns), pivotgym.Policy("min-fill")
    before, ended = envs.reset(seed=0)[0], 0
    for _ in range(70):
        envs, actions = pickle.loads(pickle.dumps(envs)), policy(before)
        after, rewards, terminated, _, _ = envs.step(actions)
        for index in np.flatnonzero(before.any((1, 2))):
            cost, left = plain_step(before[index], *divmod(actions[index], columns))
            assert (rewards[index], terminated[index]) == (-cost, not left.any()) and (after[index] == left).all()
        before, ended = after, ended + terminated.sum()
    assert ended >= 3 and before.shape == (3, rows, columns)


def test_starts_come_from_a_density_a_count_or_a_file(tmp_path):
    def nonzeros(**start):
        return gymnasium.make_vec(ID, 50, size=40, **start).reset(seed=0)[0].sum() / 50 / 40

    assert (nonzeros(density=0.5), nonzeros(row_nonzeros=10)) == pytest.approx((20, 10), rel=0.03)
    assert nonzeros() == nonzeros(row_nonzeros=4)
    (tmp_path / "full.txt").write_text("/".join(["1" * 10] * 10))
    env = gymnasium.make(ID, size=10, patterns=tmp_path / "full.txt").unwrapped
    check_env(env)
    assert env.reset()[0].all() and env.illegal_reward == -616
    assert env.reset(options={"pattern": "11/11"})[0].sum() == 4
    assert env.step(99)[1:3] == (-616, True)


def test_solve_and_evaluate_reach_past_8x8():
    small, full = pivotgym.solve(["11/11", np.ones((10, 10))])
    assert (small["field"]["all"]["worst"], full["field"]["all"]["best"], full["field"]["all"]["worst"]) == (
        3,
        615,
        None,
    )
    with pytest.warns(UserWarning, match="time limit"):
        pivotgym.solve([np.random.default_rng(0).random((40, 40)) < 0.1], time_limit=0.05)

    def gap(policy):
        report = pivotgym.evaluate(policy, 16, "ring", sample=40, baselines=["optimal"])
        assert (report["reference"], report["policies"]["optimal"]["gap_closed"]) == ("best known", 100)
        return report["policies"]["checkpoint"]["gap_closed"]

    greedy = pivotgym.Policy("wide-ring")
    assert gap("min-fill") < gap(lambda batch: greedy(batch)) == gap(greedy) < gap(pivotgym.Policy("wide-ring", beam=8))


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: pivotgym.PivotEnvV1(size=65), "from 2x2 to 64x64, not 65x65"),
        (lambda: pivotgym.PivotEnvV1(size=16, density=0.2, row_nonzeros=3), "only one of"),
        (lambda: pivotgym.PivotEnvV1(size=16).reset(options={"pattern": np.ones((17, 3))}), "does not fit 16x16"),
        (lambda: pivotgym.solve([np.ones((65, 65))]), "at most 64x64"),
        (lambda: pivotgym.Policy("ring")(np.ones((9, 9))), "`wide-ring` plays up to 64"),
    ],
)
def test_what_is_too_large_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
