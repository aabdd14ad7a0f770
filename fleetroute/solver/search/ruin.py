"""The ruin: strings of tasks that lie close together go into a pool, to be put back in some order.

It is after Christiaens and Vanden Berghe's slack induction by string removals. Tasks that are in no
route join the pool too, which is how the search chooses the sites to visit.
"""

import numpy as np

from fleetroute.common.compiled import inlined_kernel
from fleetroute.solver.search.chain import (
    NOWHERE,
    Chain,
    below,
    borders_gap,
    pool_idle,
    remove_string,
    uniform,
)

LONGEST_STRING = 10
MOST_IDLE_TRIED = 8
IDLE_SEED_CHANCE = 0.5  # of taking idle tasks from anywhere, not from round the ruin
# One draw picks the order of the pool, so each of these includes the chances before it.
FARTHEST_FIRST, NEAREST_FIRST, TIGHTEST_FIRST, LARGEST_FIRST = 0.18, 0.25, 0.4, 0.52

# For putting tasks back:
NEIGHBOURS_TRIED = 8
BLINK_CHANCE = 0.02  # of passing over the best place
HARBOUR_CHANCE = 0.2  # of trying the first and last gap of every route too
WIDE_SEARCH_BUDGET = 12  # gaps tried, on average, for a task that fits beside no neighbour
# Two tasks may fit together where neither fits alone. So some steps put in what breaks a limit or
# is not worth it, and are judged as a whole. Their chance is this over all tasks.
LENIENT_TASKS = 2.0


@inlined_kernel
def remove_strings(chain: Chain, seed: int, most: int) -> None:
    status, has_idle = chain.status[0], is_short(chain)
    is_roomy = len(chain.tasks) > most
    # Where sites compete for room, a large ruin seldom comes together again.
    most = min(most // (1 + has_idle), len(chain.tasks))
    wanted = below(chain, most + has_idle) + (not has_idle)
    longest = 1 + below(chain, LONGEST_STRING)
    for task in chain.near[seed]:
        if status.pooled_count >= wanted:
            break
        # Beside a string that was just taken, another strand is the better pick.
        if chain.route_of[task] != NOWHERE and not (is_roomy and borders_gap(chain, task)):
            length = min(1 + below(chain, longest), wanted - status.pooled_count)
            remove_string(chain, task, below(chain, length), length)


@inlined_kernel
def is_short(chain: Chain) -> bool:
    """Whether any task was in no route before the present step."""
    missing = 0
    for level in range(len(chain.levels)):
        missing += chain.levels[level].saved
    return missing > 0


@inlined_kernel
def pool_idle_tasks(chain: Chain, seed: int) -> None:
    """From round the ruin, or from round one anywhere."""
    status, count = chain.status[0], len(chain.tasks)
    full = status.pooled_count + 1 + below(chain, MOST_IDLE_TRIED)
    for _ in range(count if uniform(chain) < IDLE_SEED_CHANCE else 0):
        seed = chain.tasks[below(chain, count)]
        if _is_idle(chain, seed):
            break
    for task in chain.near[seed]:
        if status.pooled_count < full and _is_idle(chain, task):
            pool_idle(chain, task)


@inlined_kernel
def _is_idle(chain: Chain, task: int) -> bool:
    return chain.route_of[task] == NOWHERE and not is_pooled(chain, task)


@inlined_kernel
def is_pooled(chain: Chain, task: int) -> bool:
    found = False
    for slot in range(chain.status[0].pooled_count):
        found |= chain.pool[slot].task == task
    return found


@inlined_kernel
def add_to_pool(chain: Chain, task: int, old_prev: int) -> None:
    status = chain.status[0]
    entry = chain.pool[status.pooled_count]
    entry.task, entry.old_prev = task, old_prev
    status.pooled_count += 1


@inlined_kernel
def order_pool(chain: Chain) -> None:
    """By priority, and then at random, by distance from a start, or by how hard it is to fit."""
    choice, harbour = uniform(chain), chain.order[below(chain, len(chain.routes)), 0]
    for slot in range(chain.status[0].pooled_count):
        entry = chain.pool[slot]
        traits = chain.traits[entry.task]
        if choice < NEAREST_FIRST:
            key = chain.distance[harbour, entry.task] * (-1 if choice < FARTHEST_FIRST else 1)
        elif choice < TIGHTEST_FIRST and traits.window < np.inf:
            key = -1.0 / (1e-9 + traits.window)
        elif TIGHTEST_FIRST <= choice < LARGEST_FIRST:
            key = -(traits.size + 1e-9) * (1 + uniform(chain))
        else:
            key = uniform(chain)
        entry.key = 2 * (traits.level - 1) + key / (1 + abs(key))


@inlined_kernel
def next_slot(chain: Chain) -> int:
    best, least = 0, np.inf
    for slot in range(chain.status[0].pooled_count):
        if chain.pool[slot].key < least:
            best, least = slot, chain.pool[slot].key
    return best


@inlined_kernel
def slack_route(chain: Chain) -> int:
    """One with time to spare, to be given the first of the pool however far off that lies.

    No one site repays the trip to new grounds, but the others in the pool may then follow.
    """
    one, other = below(chain, len(chain.routes)), below(chain, len(chain.routes))
    return one if chain.routes[one].slope < chain.routes[other].slope else other
