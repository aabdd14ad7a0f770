"""Which tasks lie near which, and the moves of whole segments that would make them neighbours."""

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import in_threads, inlined_kernel, lean_kernel
from fleetroute.solver.search.chain import (
    Chain,
    Span,
    below,
    trip_end,
    uniform,
)

NEAR_COUNT = 48
ROWS_PER_TASK = 256
# A near task is mostly one of the nearest fifth. A thin tail reaches over gaps between clusters.
NEAR_SHARE, NEAR_POWER, TAIL_POWER = 0.2, 2, 16
# One draw picks the kind of move, so each of these includes the chances before it.
SWAP_HEADS_OR_TAILS, SWAP_TRIP_ENDS, SWAP_AS_MANY, SWAP_UP_TO_A_NEAR_TASK = 0.15, 0.32, 0.45, 0.87
LENGTH_POWER = 3  # short segments are the likelier


def nearest_tasks(distance: Floats, twin: Ints, tasks: Ints) -> tuple[Ints, Floats, float, bool]:
    """By node, the nearest tasks and how far they are, whichever way lines are sailed.

    Also gives the longest way, and whether any is missing.
    """
    near = np.zeros((len(distance), min(1 + NEAR_COUNT, len(tasks))), np.int32)
    gaps = np.zeros(near.shape)

    def fill(first: int) -> tuple[float, bool]:
        rows = slice(first, first + ROWS_PER_TASK)
        _fill_near(distance, twin, tasks, first, near[rows], gaps[rows])
        if (longest := distance[rows].max()) < np.inf:
            return longest, False
        return distance[rows].max(where=np.isfinite(distance[rows]), initial=0.0), True

    longest, has_gaps = zip(*in_threads(fill, range(0, len(near), ROWS_PER_TASK)), strict=True)
    return near, gaps, max(longest), any(has_gaps)


@lean_kernel
def _fill_near(
    distance: Floats, twin: Ints, tasks: Ints, first: int, near: Ints, gaps: Floats
) -> None:
    count = near.shape[1]
    for row in range(len(near)):
        node, found = first + row, 0
        onward, turned = distance[node], distance[twin[node]]
        # Starting beside the node itself fills its list with near tasks early.
        place = max(min(node, len(tasks)) - count, 0)
        for _ in range(len(tasks)):
            task, place = tasks[place], place + 1 if place + 1 < len(tasks) else 0
            gap = min(onward[task], onward[twin[task]], turned[task], turned[twin[task]])
            gap = -1.0 if task == node or twin[task] == node else gap
            if found < count or gap < gaps[row, -1]:
                found = min(found + 1, count)
                slot = found - 1
                while slot > 0 and gaps[row, slot - 1] > gap:
                    gaps[row, slot], near[row, slot] = gaps[row, slot - 1], near[row, slot - 1]
                    slot -= 1
                gaps[row, slot], near[row, slot] = gap, task


@inlined_kernel
def near_task(chain: Chain, node: int) -> int:
    """One of the node's nearest, the nearer the likelier."""
    draw, count = uniform(chain), chain.near.shape[1]
    share = NEAR_SHARE * draw**NEAR_POWER + (1 - NEAR_SHARE) * draw**TAIL_POWER
    return chain.near[node, min(1 + int(share * (count - 1)), count - 1)]


@inlined_kernel
def gap_beside(chain: Chain, task: int) -> int:
    return chain.position[task] - below(chain, 2)


@inlined_kernel
def choose_neighbour(chain: Chain) -> tuple[int, int, int]:
    """A route, a gap beside a task, its start or its end, and a task that lies near to that."""
    draw = below(chain, len(chain.tasks) + 2 * len(chain.routes)) - 2 * len(chain.routes)
    if draw >= 0:
        node = chain.tasks[draw]
        number, gap = int(chain.route_of[node]), gap_beside(chain, node)
    else:
        number, is_end = divmod(-1 - draw, 2)
        gap = is_end * chain.routes[number].count
        node = max(chain.order[number, gap + is_end], np.int32(0))
    return number, gap, int(near_task(chain, node))


@inlined_kernel
def choose_segments(chain: Chain, number: int, gap: int, other: int) -> tuple[Span, Span]:
    """What is to give way at the gap, and a segment that begins at `other` to take its place."""
    rival, choice = chain.route_of[other], uniform(chain)
    count, rival_count = chain.routes[number].count, chain.routes[rival].count
    is_ours_forward, is_forward = below(chain, 2), below(chain, 2)
    rival_gap = chain.position[other] - is_forward
    if choice < SWAP_HEADS_OR_TAILS:
        far, rival_far = count * is_ours_forward, rival_count * is_forward
    elif choice < SWAP_TRIP_ENDS:
        far = trip_end(chain, number, gap, is_ours_forward)
        rival_far = trip_end(chain, rival, rival_gap, is_forward)
    else:
        longest = rival_count - rival_gap if is_forward else rival_gap
        length = 1 + int(uniform(chain) ** LENGTH_POWER * longest)
        far, rival_far = gap, rival_gap + (length if is_forward else -length)
        partner = near_task(chain, chain.order[rival, rival_far + 1 - is_forward])
        if choice < SWAP_AS_MANY:  # for vessels that are full
            far = min(max(gap + length * (2 * is_ours_forward - 1), 0), count)
        elif choice < SWAP_UP_TO_A_NEAR_TASK and chain.route_of[partner] == number:
            far = gap_beside(chain, partner)
    return span(number, gap, far), span(rival, rival_gap, rival_far)


@inlined_kernel
def choose_tours(chain: Chain) -> tuple[Span, Span]:
    """One vessel's tour, and all or the tail of another's. This may bring an idle one into use."""
    a, b = below(chain, len(chain.routes)), below(chain, len(chain.routes))
    count = chain.routes[b].count
    return span(a, 0, chain.routes[a].count), span(
        b, below(chain, count + 1) * below(chain, 2), count
    )


@inlined_kernel
def span(number: int, one: int, other: int) -> Span:
    return Span(number, min(one, other), max(one, other))
