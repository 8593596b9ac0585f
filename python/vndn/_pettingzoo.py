"""The caching decision for PettingZoo: an agent for each node."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from gymnasium import spaces
from pettingzoo import AECEnv

from ._agent import FEATURES, Observation, keeps
from ._episodes import Episodes, Reward, hits, info, observation, observation_space
from ._native import Episode


def _agent(node: int) -> str:
    return f"node_{node}"


class AdmissionAECEnv(AECEnv[str, Observation, Any]):
    """The node that Data reaches has the turn. All agents stay until the run ends.

    `reward` is given what has happened at one node, whenever something has. The arguments are those
    of `AdmissionEnv`. Traffic differs by seed, so `possible_agents` grows where a run needs more.
    """

    metadata = {"name": "vndn_admission_v0", "render_modes": [], "is_parallelizable": False}

    def __init__(
        self,
        scenario: str | os.PathLike[str] = "urban",
        settings: Mapping[str, Any] | None = None,
        *,
        reward: Reward = hits,
        overheard: bool = True,
        seeds: Iterable[int] | None = None,
        render_mode: None = None,
    ) -> None:
        self.render_mode = None
        self._episodes = Episodes(scenario, settings, overheard, seeds)
        self._reward = reward
        self._rng = np.random.default_rng()
        self.possible_agents, self.observation_spaces, self.action_spaces = [], {}, {}
        self._make_room_for(self._episodes.begin(1, self._rng))
        self._episodes.close()

    def observation_space(self, agent: str) -> spaces.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        if seed is not None:
            self._rng = np.random.default_rng(seed)
        episode = self._episodes.begin(seed, self._rng)
        self._make_room_for(episode)
        self.agents = [_agent(it) for it in episode.agents]
        self.rewards = dict.fromkeys(self.agents, 0.0)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self.terminations = dict.fromkeys(self.agents, False)
        self.truncations = dict.fromkeys(self.agents, False)
        self.infos = {it: {} for it in self.agents}
        self._observations: dict[str, Observation] = {}
        self._rewarded: list[str] = []
        vars(self)["_skip_agent_selection"] = None
        self._give_turn(episode)

    def observe(self, agent: str) -> Observation:
        """What the agent saw at its last turn."""
        seen = self._observations.get(agent)
        return np.zeros(len(FEATURES), np.float32) if seen is None else seen

    def step(self, action: Any) -> None:
        episode = self._episodes.current
        if self.truncations[self.agent_selection]:
            return self._was_dead_step(action)
        episode.act(keeps(action))
        self._cumulative_rewards[self.agent_selection] = 0.0
        # Few of the agents have news at any one step.
        self.rewards.update(dict.fromkeys(self._rewarded, 0.0))
        self._rewarded.clear()
        for node, feedback in episode.feedback_by_node().items():
            agent = _agent(node)
            self.rewards[agent] = float(self._reward(feedback))
            self._cumulative_rewards[agent] += self.rewards[agent]
            self._rewarded.append(agent)
        if episode.metrics is None:
            return self._give_turn(episode)
        self.truncations = dict.fromkeys(self.agents, True)
        self.infos = dict.fromkeys(self.agents, info(episode))

    def render(self) -> None:
        """There is nothing to draw; `vndn run --map` replays a run."""

    def close(self) -> None:
        self._episodes.close()

    def _give_turn(self, episode: Episode) -> None:
        self.agent_selection = _agent(episode.node)
        self._observations[self.agent_selection] = observation(episode)
        self.infos[self.agent_selection] = info(episode)

    def _make_room_for(self, episode: Episode) -> None:
        for agent in map(_agent, episode.agents):
            if agent not in self.action_spaces:
                self.possible_agents.append(agent)
                self.observation_spaces[agent] = observation_space()
                self.action_spaces[agent] = spaces.Discrete(2)
