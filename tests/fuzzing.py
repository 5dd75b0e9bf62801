"""How long the fuzz tests run. `RAWAT_FUZZ=10` tries ten times as many cases, and `RAWAT_FUZZ_SEED` others."""

import os

from hypothesis import HealthCheck, Phase, given, seed, settings

TIMES = int(os.environ.get("RAWAT_FUZZ", "1"))
SEED = int(os.environ.get("RAWAT_FUZZ_SEED", "0"))


def fuzzed(count, *strategies):
    """As `given`, with the same cases on every run. It does not shrink a failure, which would take minutes."""

    def decorate(test):
        chosen = settings(
            max_examples=count * TIMES, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
        )
        return seed(SEED)(chosen(given(*strategies)(test)))

    return decorate
