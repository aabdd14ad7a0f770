"""Random numbers from a chain's own stream (SplitMix64), the same on every machine."""

from typing import Any

import numpy as np

from fleetroute.common.compiled import inlined_kernel


@inlined_kernel
def uniform(chain: Any) -> float:
    """From 0 up to but not including 1."""
    chain.random[0] += np.uint64(0x9E3779B97F4A7C15)
    word = chain.random[0]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(word >> np.uint64(11))) * 2.0**-53


@inlined_kernel
def below(chain: Any, count: int) -> int:
    return int(uniform(chain) * count)


@inlined_kernel
def allowance(chain: Any) -> float:
    """How much worse the next step may make the energy: the Metropolis rule, drawn in advance."""
    return -chain.status[0].temperature * np.log(1.0 - uniform(chain))
