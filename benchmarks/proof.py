"""Random jobs with N a vessel and separate starts: the stated gap, and the spread over seeds."""

import argparse

import numpy as np
from timing import timed

import fleetroute

BEST_OF = 3


def random_job(seed, sizes, per_vessel):
    """Half of them return to their starts."""
    rng = np.random.default_rng(seed)
    site_count = int(rng.integers(sizes[0], sizes[1] + 1))
    share = int(rng.integers(per_vessel[0], per_vessel[1] + 1))
    starts = list(range(-(-site_count // share)))
    points = rng.random((site_count + len(starts), 2))
    cost = np.linalg.norm(points[:, None] - points, axis=2)
    return {
        "cost": cost,
        "starts": starts,
        "ends": starts if seed % 2 else None,
        "sites_per_vessel": share,
    }


def describe(job):
    return f"{len(job['cost']) - len(job['starts'])} sites, {job['sites_per_vessel']} a vessel"


def stated_gaps(count):
    gaps = []
    for seed in range(count):
        job = random_job(seed, (30, 60), (6, 12))
        seconds, result = timed(lambda job=job: fleetroute.assign(**job))
        gaps.append(result.tmax / result.lower_bound - 1)
        print(f"{describe(job)}: {gaps[-1]:.2%} in {seconds:.1f} s", flush=True)
    print(f"Mean stated gap {np.mean(gaps):.2%}, worst {max(gaps):.2%}")


def spread_of_seeds(count):
    excess = []
    for seed in range(count):
        job = random_job(seed, (40, 500) if seed % 2 else (40, 150), (8, 25))
        seconds, tmax = timed(
            lambda job=job: [fleetroute.assign(**job, seed=s).tmax for s in range(BEST_OF)]
        )
        excess.append(np.mean(tmax) / min(tmax) - 1)
        print(
            f"{describe(job)}: {excess[-1]:.2%} above the best, {seconds / BEST_OF:.1f} s a run",
            flush=True,
        )
    print(f"A run is {np.mean(excess):.2%} above the best of {BEST_OF} on average")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["gaps", "seeds"])
    parser.add_argument("--jobs", type=int, default=12)
    options = parser.parse_args()
    fleetroute.assign(**random_job(0, (20, 20), (5, 5)), iterations=100)  # compiles
    (stated_gaps if options.part == "gaps" else spread_of_seeds)(options.jobs)
