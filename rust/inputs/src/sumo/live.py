"""Runs SUMO through libsumo, one step for each line on standard input.

Arguments: the version that libsumo must have, `routes` or `places`, and then SUMO's own.
SUMO writes each step to standard output as floating car data, and a line of JSON follows it.
A line of input has the commands for the next step. At the end of the input, SUMO ends.
"""

from __future__ import annotations

import importlib
import json
import os
import sys
from typing import Any

NOT_USABLE = 3


def import_libsumo(version: str) -> Any:
    if "SUMO_HOME" in os.environ:
        sys.path.append(os.path.join(os.environ["SUMO_HOME"], "tools"))
    try:
        libsumo = importlib.import_module("libsumo")
    except ImportError:
        sys.exit(NOT_USABLE)
    if libsumo.getVersion()[1].split()[-1] != version:
        sys.exit(NOT_USABLE)
    return libsumo


def say(**message: Any) -> None:
    print(json.dumps(message), flush=True)


class Traffic:
    def __init__(self, sumo: Any, tells_routes: bool) -> None:
        self.sumo = sumo
        self.tells_routes = tells_routes
        edges = sumo.edge.getIDList() if tells_routes else []
        self.names = sorted(it for it in edges if not it.startswith(":"))
        self.numbers = {name: number for number, name in enumerate(self.names)}
        # For each vehicle: the id of its route, and its place in that, as they were last told.
        self.told: dict[str, tuple[str, int]] = {}

    def describe_road(self, name: str) -> dict[str, Any]:
        lane = self.sumo.lane
        lanes = [f"{name}_{index}" for index in range(self.sumo.edge.getLaneNumber(name))]
        onward = {lane.getEdgeID(link[0]) for it in lanes for link in lane.getLinks(it)}
        return {
            "name": name,
            "length_m": lane.getLength(lanes[0]),
            "speed_limit_mps": max(lane.getMaxSpeed(it) for it in lanes),
            "next": sorted(self.numbers[it] for it in onward if it in self.numbers),
        }

    def carry_out(self, name: str, command: Any) -> bool:
        """Says whether the command has come in time."""
        vehicle = self.sumo.vehicle
        kind, value = (command, None) if isinstance(command, str) else next(iter(command.items()))
        if name not in self.told:
            # It has left the road in the step that the network has not reached yet.
            return True
        if kind == "SetSpeed":
            vehicle.setSpeed(name, -1 if value is None else value)
        elif kind == "SetTravelTime":
            road, seconds = value
            given = [] if seconds is None else [float(seconds)]
            vehicle.setAdaptedTraveltime(name, self.names[road], *given)
        elif kind == "Reroute":
            # With `True`, SUMO would tell the vehicle the true state of every road.
            vehicle.rerouteTraveltime(name, False)
        else:
            return self.set_route(name, [self.names[it] for it in value])
        return True

    def set_route(self, name: str, route: list[str]) -> bool:
        vehicle = self.sumo.vehicle
        old = vehicle.getRoute(name)[vehicle.getRouteIndex(name) :]
        if old[0] not in route:
            return False
        route = route[route.index(old[0]) :]
        is_turning = vehicle.getRoadID(name).startswith(":")
        if is_turning and list(old[:2]) != route[:2]:
            return False
        vehicle.setRoute(name, route)
        return True

    def changed_routes(self) -> dict[str, tuple[int, list[int] | None]]:
        vehicle, before = self.sumo.vehicle, self.told
        route_of, index_of = vehicle.getRouteID, vehicle.getRouteIndex
        self.told = {it: (route_of(it), index_of(it)) for it in vehicle.getIDList()}
        changed: dict[str, tuple[int, list[int] | None]] = {}
        for name, (route, index) in self.told.items() - before.items():
            is_new = name not in before or before[name][0] != route
            roads = [self.numbers[it] for it in vehicle.getRoute(name)] if is_new else None
            changed[name] = (index, roads)
        return changed

    def has_ended(self) -> bool:
        """As the program `sumo` decides it."""
        simulation = self.sumo.simulation
        end = simulation.getEndTime()
        return bool(simulation.getTime() >= end if end >= 0 else not simulation.getMinExpectedNumber())

    def step(self, commands: list[tuple[str, Any]]) -> None:
        late = 0
        for name, command in commands:
            try:
                late += not self.carry_out(name, command)
            except self.sumo.TraCIException as error:
                sys.exit(f"SUMO refuses a command for the vehicle `{name}`: {error}")
        self.sumo.simulationStep()
        routes = self.changed_routes() if self.tells_routes else {}
        clock_s = self.sumo.simulation.getTime()
        say(routes=routes, late=late, has_ended=self.has_ended(), clock_s=clock_s)


def main() -> None:
    version, wanted, *arguments = sys.argv[1:]
    sumo = import_libsumo(version)
    try:
        sumo.simulation.load(arguments)
        traffic = Traffic(sumo, wanted == "routes")
        say(roads=[traffic.describe_road(it) for it in traffic.names])
        for line in sys.stdin:
            traffic.step(json.loads(line))
        sumo.simulation.close()
    except (sumo.TraCIException, getattr(sumo, "FatalTraCIError", RuntimeError)) as error:
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
