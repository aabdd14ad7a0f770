"""What a forecast does to time: how long a leg takes, and when the weather stops the work.

Units are nautical miles, knots and hours. A leg is sailed step by step along its way, for
departures a quarter of an hour apart, and its time is linear between those. That is its time for
the search and for the plan alike, so a limit that holds in one holds in the other.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetroute.common.arrays import Floats, Ints, Singles
from fleetroute.common.compiled import inlined_kernel, inner_kernel, lean_kernel

DEPARTURE_STEP_H = 0.25
TICKS_PER_H = 2**16  # a remembered delay is a whole number of these
RADIUS_NM = 3440.0
ARRIVED = -1
CURRENT_X, CURRENT_Y, WAVE_HEIGHT, WAVE_FROM_X, WAVE_FROM_Y, CHANNELS = range(6)
# Khokhlov's formula: knots lost for each metre of head sea, and fewer for each radian off the bow.
HEAD_SEA_LOSS, LOSS_EASING = 0.745, 0.245
LEAST_SPEED_SHARE = 1 / 3

# Vessels that the sea treats alike. With no rows of a curve, Khokhlov's formula holds.
HULL = np.dtype([("speed", "f8"), ("top_speed", "f8"), ("curve_rows", "i8"), ("draught", "i8")])
NODE_WAY = np.dtype([("left_at", "i4"), ("goal", "i4")])  # a vertex, and a row of `toward`


class Sea(NamedTuple):
    """All positions and directions are in a gnomonic plane."""

    corner: tuple[float, float]  # of the grid
    cell: float
    step_h: float  # divides DEPARTURE_STEP_H
    hours: Floats  # rising; before the first and after the last, the sea is calm
    grid: Singles  # [row, column, hour, channel]
    # Each draught class has its own ways. A hull's `draught` is its class.
    xy: Floats  # [class, vertex]
    toward: Ints  # [class, goal, vertex]: the next vertex, or ARRIVED
    ways: NDArray[Any]  # [class, node]
    hulls: NDArray[Any]
    curves: Floats  # [hull, row, metres or knots], from 0 m
    first_spell: Ints  # by hull × nodes + node
    spells: Floats  # from and to, in order, in which no work is done
    # Legs already sailed, shared by all threads. A word holds both which leg it is and its delay,
    # so none is ever read half written. Its size is a power of two.
    delays: NDArray[np.int64]


def calm_sea(node_count: int) -> Sea:
    """One that changes nothing, with the types of any other."""
    return Sea(
        (0.0, 0.0),
        1.0,
        DEPARTURE_STEP_H,
        np.array([-2.0, -1.0]),
        np.zeros((2, 2, 2, CHANNELS), np.float32),
        np.zeros((1, 1, 2)),
        np.full((1, 1, 1), ARRIVED, np.int32),
        np.zeros((1, node_count), NODE_WAY),
        np.zeros(1, HULL),
        np.zeros((1, 1, 2)),
        np.zeros(node_count + 1, np.int32),
        np.zeros((0, 2)),
        np.zeros(1, np.int64),
    )


def trace(sea: Sea, hull: int, origin: int, goal: int, hour: float) -> Floats:
    """Rows of hour, miles sailed, x and y, where a leg begins and at the end of each step."""
    log = np.empty((256, 4))
    while (count := _trace(sea, hull, origin, goal, hour, log)) > len(log):
        log = np.empty((count, 4))
    own = sea.hulls["draught"][hull]
    return np.vstack([[hour, 0.0, *sea.xy[own, sea.ways["left_at"][own, origin]]], log[:count]])


@inlined_kernel
def delay(sea: Sea | None, hull: int, origin: int, goal: int, hour: float) -> float:
    """How much longer a leg that is begun at `hour` takes than in a calm. It may be negative."""
    if sea is None:
        return 0.0
    if not hour < sea.hours[-1]:
        return 0.0
    place = max(hour, 0.0) / DEPARTURE_STEP_H
    nodes = sea.ways.shape[1]
    departure, leg = int(place), 1 + (hull * nodes + origin) * nodes + goal
    ticks = 0.0
    for later in range(2):
        # A leg's departures have slots side by side, so the slot says which one a word is for.
        slot = (leg * 2654435761 + departure + later) & (len(sea.delays) - 1)
        word = sea.delays[slot]
        if word >> 32 != leg:
            begun = (departure + later) * DEPARTURE_STEP_H
            found = _sail(sea, hull, origin, goal, begun, sea.spells[:0])[0]
            word = sea.delays[slot] = (leg << 32) + 2**31 + math.ceil(found * TICKS_PER_H - 1e-3)
        share = place - departure if later else 1 + departure - place
        ticks += share * ((word & 0xFFFFFFFF) - 2**31)
    return ticks / TICKS_PER_H


@inlined_kernel
def foul_until(sea: Sea | None, hull: int, node: int, began: float, left: float) -> float:
    """The end of the first spell of foul weather that falls in the work, or else `began`."""
    if sea is None:
        return began
    own = hull * sea.ways.shape[1] + node
    for spell in range(sea.first_spell[own], sea.first_spell[own + 1]):
        if began < sea.spells[spell, 1] and sea.spells[spell, 0] < left:
            return sea.spells[spell, 1]
    return began


@lean_kernel
def _trace(sea: Sea, hull: int, origin: int, goal: int, hour: float, log: Floats) -> int:
    return _sail(sea, hull, origin, goal, hour, log)[1]


@inner_kernel
def _sail(
    sea: Sea, hull: int, origin: int, goal: int, begun: float, log: Floats
) -> tuple[float, int]:
    """The delay and the number of steps, by the midpoint rule. Logs as many as there is room for.

    Steps end on the same hours whenever the leg is begun, so leaving later never arrives sooner.
    """
    own = sea.hulls[hull].draught
    row, here = sea.ways[own, goal].goal, sea.ways[own, origin].left_at
    calm_speed = speed = sea.hulls[hull].speed
    hour, sailed, steps = begun, 0.0, 0
    while sea.toward[own, row, here] != ARRIVED:
        x, y = sea.xy[own, here, 0], sea.xy[own, here, 1]
        here = sea.toward[own, row, here]
        dx, dy = sea.xy[own, here, 0] - x, sea.xy[own, here, 1] - y
        rest = length = _true_length(x, y, dx, dy)
        while rest > 0:
            span = (math.floor(hour / sea.step_h + 1e-9) + 1) * sea.step_h - hour
            if hour >= sea.hours[-1]:
                span, speed = np.inf, calm_speed
            else:
                half = (min(span, rest / speed) if speed > 0 else span) / 2
                share = 1 - (rest - speed * half) / length
                at = x + share * dx, y + share * dy, hour + half
                speed = _speed_over_ground(sea, hull, at, dx, dy)
            made = min(speed * span, rest)
            hour += span if made < rest else rest / speed
            rest, sailed = rest - made, sailed + made
            if steps < len(log):
                log[steps, 0], log[steps, 1] = hour, sailed
                log[steps, 2] = x + (1 - rest / length) * dx
                log[steps, 3] = y + (1 - rest / length) * dy
            steps += 1
    return hour - begun - sailed / calm_speed, steps


@inlined_kernel
def _true_length(x: float, y: float, dx: float, dy: float) -> float:
    sine = math.sqrt(RADIUS_NM**2 * (dx * dx + dy * dy) + (x * dy - y * dx) ** 2)
    return RADIUS_NM * math.atan2(sine, RADIUS_NM**2 + x * (x + dx) + y * (y + dy))


@inlined_kernel
def _speed_over_ground(
    sea: Sea, hull: int, at: tuple[float, float, float], dx: float, dy: float
) -> float:
    """Zero where the vessel cannot stem the current, or cannot hold its track across it."""
    x, y, hour = at
    if not sea.hours[0] < hour < sea.hours[-1]:
        return sea.hulls[hull].speed
    step = np.searchsorted(sea.hours, hour) - 1
    later = (hour - sea.hours[step]) / (sea.hours[step + 1] - sea.hours[step])
    place = (y - sea.corner[1]) / sea.cell, (x - sea.corner[0]) / sea.cell, step + later
    size = math.sqrt(dx * dx + dy * dy)
    dx, dy = dx / size, dy / size
    flow_x, flow_y = _value(sea.grid, place, CURRENT_X), _value(sea.grid, place, CURRENT_Y)
    along, across = flow_x * dx + flow_y * dy, flow_y * dx - flow_x * dy

    speed, height = sea.hulls[hull].speed, _value(sea.grid, place, WAVE_HEIGHT)
    if height > 0 and sea.hulls[hull].curve_rows:
        speed = _on_curve(sea.curves[hull], sea.hulls[hull].curve_rows, height)
    elif height > 0:
        from_x, from_y = _value(sea.grid, place, WAVE_FROM_X), _value(sea.grid, place, WAVE_FROM_Y)
        off_bow = math.pi / 2
        if from_x * from_x + from_y * from_y > 1e-4:
            # The bow points into the current, to hold the track.
            crab = -math.asin(min(max(across / speed, -1.0), 1.0))
            bearing = math.atan2(from_y * dx - from_x * dy, from_x * dx + from_y * dy)
            off_bow = math.pi - abs(math.pi - abs(bearing - crab))
        loss = (HEAD_SEA_LOSS - LOSS_EASING * off_bow) * height
        speed = max(speed - loss, LEAST_SPEED_SHARE * speed)
    if abs(across) > speed:
        return 0.0
    return max(along + math.sqrt(speed * speed - across * across), 0.0)


@inlined_kernel
def _on_curve(curve: Floats, rows: int, height: float) -> float:
    for row in range(1, rows):
        if height < curve[row, 0]:
            share = (height - curve[row - 1, 0]) / (curve[row, 0] - curve[row - 1, 0])
            return curve[row - 1, 1] + share * (curve[row, 1] - curve[row - 1, 1])
    return curve[rows - 1, 1]


@inlined_kernel
def _value(grid: Singles, place: tuple[float, float, float], channel: int) -> float:
    """Linear in each of row, column and hour."""
    row, column = int(place[0]), int(place[1])
    step, value = min(int(place[2]), grid.shape[2] - 2), 0.0
    for up in range(2):
        for right in range(2):
            weight = (1 - abs(place[0] - row - up)) * (1 - abs(place[1] - column - right))
            now = grid[row + up, column + right, step, channel]
            then = grid[row + up, column + right, step + 1, channel]
            value += weight * (now + (place[2] - step) * (then - now))
    return value
