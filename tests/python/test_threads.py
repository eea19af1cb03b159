"""Calls inside calls, and forks. Each runs in a process of its own, so that a hang is a failure."""

import subprocess
import sys


def run(code):
    command = ["timeout", "--signal=KILL", "120", sys.executable, "-c", "import pivotgym\n" + code]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def test_a_callable_may_call_the_package():
    code = """
policy = pivotgym.Policy("ring")
def solving(batch):
    pivotgym.solve(batch)
    return policy(batch)
print(pivotgym.evaluate(solving, 5, "ring") == pivotgym.evaluate(policy, 5, "ring"))
"""
    assert run(code) == "True"


def test_ctrl_c_ends_a_callable_that_never_returns():
    code = """
import os, signal, time
signal.signal(signal.SIGINT, signal.default_int_handler)
def stuck(batch):
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(1000)
try:
    pivotgym.evaluate(stuck, 5)
except KeyboardInterrupt:
    print("interrupted")
"""
    assert run(code) == "interrupted"


def test_a_forked_child_has_threads_of_its_own():
    code = """
import multiprocessing
def work(matrix):
    report = pivotgym.evaluate("ring", 4)
    return pivotgym.plan(matrix, iterations=2)["rank"], len(pivotgym.solve(["11/11"] * 99)), report["patterns"]
matrix = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
first = work(matrix)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print({first, *pool.map(work, [matrix] * 4)})
"""
    assert run(code) == "{(2, 99, 317)}"
