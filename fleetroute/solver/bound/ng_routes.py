"""The most prize that one vessel can collect by each time, over ng-routes.

An ng-route may come back to a site once it has left that site's neighbourhood (Baldacci, Mingozzi
and Roberti). Every real tour is one, so none collects more.

Labels are settled in order of time. `best[site, count, memory]` is then the most prize of any label
so far at that site with no more sites and no more in memory, so dominance takes one look.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import inlined_kernel, lean_kernel
from fleetroute.solver.limits import SLACK
from fleetroute.solver.rules import Real, Records, Whole, record

NEIGHBOURS = 7  # remembered at a site, besides itself
MEMORIES = 1 << NEIGHBOURS
FORBIDDEN = 255
START = -1

PRIZE_LABEL = record(time=Real, prize=Real, site=Whole, count=Whole, memory=Whole, parent=Whole)


class Voyages(NamedTuple):
    """One kind of vessel. Sites are numbered from 0, and the ways keep the triangle inequality."""

    legs: Floats  # hours between sites
    first: Floats  # the hour of arrival from the start; inf for a site that is another's
    last: Floats  # hours to the end
    service: Floats
    earliest: Floats
    latest: Floats
    onward: NDArray[np.uint8]  # [site, memory, next site]: the memory there, or FORBIDDEN
    max_count: int  # 0 where it is not counted


class LabelStore(NamedTuple):
    labels: Records  # those settled, in order
    heap: Records
    best: Floats

    @classmethod
    def of(cls, site_count: int, max_count: int, room: int) -> "LabelStore":
        best = np.empty((site_count, max_count + 1, MEMORIES))
        return cls(np.empty(room, PRIZE_LABEL), np.empty(room, PRIZE_LABEL), best)

    def sites_of(self, label: int) -> list[int]:
        sites = []
        while label != START:
            sites.append(int(self.labels["site"][label]))
            label = self.labels["parent"][label]
        return sites[::-1]


def memory_table(distance: Floats) -> NDArray[np.uint8]:
    """`Voyages.onward`, where each site's neighbourhood is its nearest sites."""
    count, sites = len(distance), np.arange(len(distance))
    near = np.argsort(distance + np.diag(np.full(count, np.inf)), kind="stable")[:, :NEIGHBOURS]
    bit = np.zeros((count, count), np.uint8)  # [site, neighbour]
    bit[sites[:, None], near] = 1 << np.arange(near.shape[1])
    bit[sites, sites] = 0
    onward = np.repeat(bit.T[:, None], MEMORIES, axis=1)
    memories = np.arange(MEMORIES)
    for place in range(near.shape[1]):
        onward[:, memories >> place & 1 == 1] |= bit.T[near[:, place]][:, None]
    onward[(bit[:, None] & memories[:, None].astype(np.uint8)) > 0] = FORBIDDEN
    onward[sites, :, sites] = FORBIDDEN
    return onward


@lean_kernel
def settle_labels(
    kind: Voyages, prizes: Floats, wanted: Ints, limit: float, is_exact: bool, store: LabelStore
) -> int:
    """The number of labels that end by `limit`, or -1 if there is no room for them all.

    Only the `wanted` sites are visited. Unless it `is_exact`, dominance ignores what is in memory.
    """
    labels, heap, best = store
    heeded, counts = (MEMORIES - 1) * is_exact, kind.max_count > 0
    for site in wanted:
        for count in range(kind.max_count + 1):
            for memory in range(heeded + 1):
                best[site, count, memory] = 0.0
    settled = waiting = 0
    parent, site, time, prize, count, memory = START, START, 0.0, 0.0, 0, 0
    while True:
        if waiting + len(wanted) >= len(heap) or settled == len(labels):
            return -1
        for goal in wanted[: len(wanted) * (count < kind.max_count or not counts)]:
            after = 0 if site == START else kind.onward[site, memory, goal]
            gained, counted = prize + prizes[goal], (count + 1) * counts
            if after == FORBIDDEN or gained <= best[goal, counted, after & heeded]:
                continue
            arrived = kind.first[goal] if site == START else time + kind.legs[site, goal]
            left = max(arrived, kind.earliest[goal]) + kind.service[goal]
            if arrived <= kind.latest[goal] + 2 * SLACK and left + kind.last[goal] <= limit:
                new = heap[_sift_up(heap, waiting, left)]
                new.time, new.prize, new.site = left, gained, goal
                new.count, new.memory, new.parent = counted, after, parent
                waiting += 1
        while True:
            if waiting == 0:
                return settled
            labels[settled] = heap[0]
            waiting -= 1
            _sift_down(heap, waiting)
            own = labels[settled]
            site, time, prize, count, memory = own.site, own.time, own.prize, own.count, own.memory
            if prize > best[site, count, memory & heeded]:
                break
        _raise_best(best[site], count, kind.max_count, memory & heeded, heeded, prize)
        parent = settled
        settled += 1


@inlined_kernel
def _raise_best(
    best: Floats, count: int, max_count: int, memory: int, every: int, prize: float
) -> None:
    for more in range(count, max_count + 1):
        if best[more, memory] >= prize:
            return
        larger = memory
        while True:
            best[more, larger] = max(best[more, larger], prize)
            if larger == every:
                break
            larger = (larger + 1) | memory


@inlined_kernel
def _sift_up(heap: Records, slot: int, time: float) -> int:
    while slot and heap[(slot - 1) // 2].time > time:
        heap[slot] = heap[(slot - 1) // 2]
        slot = (slot - 1) // 2
    return slot


@inlined_kernel
def _sift_down(heap: Records, last: int) -> None:
    """Fill the top with what was in the last slot."""
    slot = 0
    while 2 * slot + 1 < last:
        child = 2 * slot + 1
        if child + 1 < last and heap[child + 1].time < heap[child].time:
            child += 1
        if heap[child].time >= heap[last].time:
            break
        heap[slot], slot = heap[child], child
    heap[slot] = heap[last]
