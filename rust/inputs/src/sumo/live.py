"""Runs SUMO through libsumo, one step for each line on standard input.

Arguments: libsumo's version, what is wanted besides the vehicles' places (`routes`,
`persons`), and then SUMO's own. A line of input has the commands for the next step, and gets a line
of JSON in reply. At the end of the input, SUMO ends.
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


def places(domain: Any) -> list[str]:
    """A row for each vehicle or person, rounded as SUMO's FCD output is. No id has a space."""
    kind, position, angle = domain.getTypeID, domain.getPosition, domain.getAngle
    row = "%s %s %.2f %.2f %.2f"
    return [row % (it, kind(it), *position(it)[:2], angle(it)) for it in domain.getIDList()]


class Traffic:
    def __init__(self, sumo: Any, wanted: str) -> None:
        self.sumo = sumo
        self.wanted = wanted
        edges = sumo.edge.getIDList() if "routes" in wanted else []
        self.names = sorted(it for it in edges if not it.startswith(":"))
        self.numbers = {name: number for number, name in enumerate(self.names)}
        # The id of the route of each vehicle on the road, as it was last told.
        self.told: dict[str, str] = {}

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
        tagged: dict[str, Any] = {command: None} if isinstance(command, str) else command
        [(kind, value)] = tagged.items()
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

    def new_routes(self) -> dict[str, list[int]]:
        vehicle, before = self.sumo.vehicle, self.told
        self.told = {it: vehicle.getRouteID(it) for it in vehicle.getIDList()}
        return {
            name: [self.numbers[it] for it in vehicle.getRoute(name)]
            for name, _ in self.told.items() - before.items()
        }

    def progress(self, name: str) -> str:
        """Its place in its route, its speed, its way along the road, and whether it has stopped."""
        vehicle = self.sumo.vehicle
        index, speed = vehicle.getRouteIndex(name), vehicle.getSpeed(name)
        distance = -1 if vehicle.getRoadID(name)[:1] == ":" else vehicle.getLanePosition(name)
        return f" {index} {speed:.2f} {distance:.2f} {vehicle.getStopState(name) & 1}"

    def has_ended(self) -> bool:
        """As the program `sumo` decides it."""
        simulation = self.sumo.simulation
        end = simulation.getEndTime()
        return bool(
            simulation.getTime() >= end if end >= 0 else not simulation.getMinExpectedNumber()
        )

    def step(self, commands: list[tuple[str, Any]]) -> dict[str, Any]:
        late = 0
        for name, command in commands:
            try:
                late += not self.carry_out(name, command)
            except self.sumo.TraCIException as error:
                sys.exit(f"SUMO refuses a command for the vehicle `{name}`: {error}")
        reply = {"late": late, "time_s": self.sumo.simulation.getTime()}
        self.sumo.simulationStep()
        vehicles = places(self.sumo.vehicle)
        if "routes" in self.wanted:
            reply["routes"] = self.new_routes()
            vehicles = [row + self.progress(name) for row, name in zip(vehicles, self.told)]  # noqa: B905
        if "persons" in self.wanted:
            reply["persons"] = "\n".join(places(self.sumo.person))
        reply["vehicles"] = "\n".join(vehicles)
        return {**reply, "has_ended": self.has_ended(), "next_s": self.sumo.simulation.getTime()}


def main() -> None:
    version, wanted, *arguments = sys.argv[1:]
    sumo = import_libsumo(version)
    # SUMO's own messages must not get between the replies.
    replies = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    try:
        sumo.simulation.load(arguments)
        traffic = Traffic(sumo, wanted)
        replies.write(json.dumps([traffic.describe_road(it) for it in traffic.names]) + "\n")
        for line in sys.stdin:
            replies.write(json.dumps(traffic.step(json.loads(line))) + "\n")
        sumo.simulation.close()
    except (sumo.TraCIException, getattr(sumo, "FatalTraCIError", RuntimeError)) as error:
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
