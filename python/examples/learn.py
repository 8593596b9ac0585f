"""Learns which Data to cache, and compares the result with other policies on unseen seeds."""

import argparse
import json
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
import pandas as pd
import vndn
from scipy import stats
from sklearn.tree import DecisionTreeRegressor

KEEPER = f"{Path(__file__).with_name('keeper.py')}:Keeper"
RIVALS = ["dante", "cea", "expected-hits"]
SETTINGS = {
    "duration": 60,
    "content.chunks": 10,
    "content.catalog": 200,
    "workload.rate": 2,
    "cache.capacity": 50,
}
SMALL = SETTINGS | {"duration": 10, "mobility.vehicles": 30, "mobility.length": 600}
# The comparison begins at seed 1.
FIRST_TRAINING_SEED = 1001


def explore(settings: dict[str, Any], episodes: int) -> DecisionTreeRegressor:
    """Caches at random, and fits the hits of each copy to what its node had seen."""
    env, coin = gymnasium.make("vndn/Admission-v0", settings=settings), np.random.default_rng(1)
    seen, hits = [], []
    for seed in range(FIRST_TRAINING_SEED, FIRST_TRAINING_SEED + episodes):
        observation, _ = env.reset(seed=seed)
        observations, actions, served, is_over = [], [], [], False
        while not is_over:
            observations.append(observation)
            actions.append(coin.random() < 0.5)
            observation, _, _, is_over, info = env.step(actions[-1])
            served += info["served"]
        seen.append(np.array(observations)[actions])
        hits.append(np.bincount(served, minlength=len(actions))[actions])
    model = DecisionTreeRegressor(max_leaf_nodes=48, min_weight_fraction_leaf=0.002, random_state=1)
    return model.fit(np.concatenate(seen), np.concatenate(hits))


def export(tree: Any, least_hits: float, node: int = 0) -> dict[str, Any]:
    if tree.children_left[node] < 0:
        return {"keep": bool(tree.value[node].item() >= least_hits)}
    return {
        "feature": vndn.FEATURES[tree.feature[node]],
        "at_most": tree.threshold[node],
        "low": export(tree, least_hits, tree.children_left[node]),
        "high": export(tree, least_hits, tree.children_right[node]),
    }


def choose(tree: Any, settings: dict[str, Any], runs: int, file: Path) -> None:
    """Writes the policy with the least delay on the training seeds, of some that keep ever less."""
    delays = {}
    for times_the_mean in (0.125, 0.25, 0.5, 1, 2):
        policy = json.dumps(export(tree, times_the_mean * tree.value[0].item()))
        file.write_text(policy)
        frame = vndn.run(
            "urban", KEEPER, engine="fast", seed=FIRST_TRAINING_SEED, runs=runs, settings=settings
        )
        delays[policy] = frame.delay_mean_s.mean()
        print(f"from {times_the_mean} times the mean hits: {delays[policy]:.3f} s")
    file.write_text(min(delays, key=delays.__getitem__))


def report(frame: pd.DataFrame) -> None:
    metrics = ["delay_mean_s", "completion_ratio", "hit_ratio", "airtime_s"]
    print(frame.groupby("policy")[metrics].mean().round(4).to_string())
    delays = frame.pivot(index="seed", columns="policy", values="delay_mean_s")
    for rival in RIVALS:
        gap = 100 * (delays["keeper.py:Keeper"] - delays[rival]) / delays[rival].mean()
        noise = stats.t.ppf(0.975, len(gap) - 1) * stats.sem(gap)
        print(f"delay against {rival}: {gap.mean():+.1f} ± {noise:.1f}%")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="a folder for tree.json and the results")
    parser.add_argument("--engine", default="fast", help="where to compare")
    parser.add_argument("--runs", type=int, default=30, help="seeds to compare on")
    parser.add_argument("--small", action="store_true", help="only try it, in seconds")
    arguments = parser.parse_args()
    settings, episodes, runs = (SMALL, 2, 2) if arguments.small else (SETTINGS, 12, arguments.runs)
    file = arguments.out.absolute() / "tree.json"
    with_tree = settings | {"python.keeper.tree": file}
    if file.exists():
        print(f"Using {file}; remove it to train again.")
    else:
        arguments.out.mkdir(parents=True, exist_ok=True)
        tree = explore(settings, episodes).tree_
        trial = file.with_name("trial-tree.json")
        choose(tree, settings | {"python.keeper.tree": trial}, episodes, trial)
        trial.rename(file)
    engine, policies = arguments.engine, [KEEPER, *RIVALS]
    out = arguments.out / engine
    report(vndn.run("urban", policies, engine=engine, runs=runs, settings=with_tree, out=out))


if __name__ == "__main__":
    main()
