"""Random lives of a run, on every rig: python -m tests.benchmarks.stateful [SEQUENCES] [SEED]"""

import argparse
import os
import time
import traceback
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.daq.recording.stateful.machine import explore
from tests.daq.recording.stateful.rigs import SETUPS

BATCH = 25  # sequences that one search of Hypothesis makes; a failure ends only its own


def batches(sequences, seed):
    each_rig = -(-sequences // len(SETUPS))
    sizes = [min(BATCH, each_rig - start) for start in range(0, each_rig, BATCH)]
    return [
        (setup, size, f"{seed}/{setup}/{number}")
        for number, size in enumerate(sizes)
        for setup in SETUPS
    ]


def run(batch):
    tally, failure, start = Counter(), None, time.process_time()
    try:
        explore(*batch, tally)
    except Exception as error:
        # Hypothesis adds the same story in its own words.
        failure = "".join(traceback.format_exception(error, limit=-2)).partition("Failing test")[0]
    tally["processor seconds"] += round(time.process_time() - start)
    return tally, failure


def main(sequences, seed):
    total, failures = Counter(), []
    # The recorder's threads take turns, so one process keeps one core busy.
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        for tally, failure in pool.map(run, batches(sequences, seed)):
            total += tally
            if failure:
                failures.append(failure)
                print(failure, flush=True)
    for key, count in sorted(total.items(), key=lambda item: (":" in item[0], item[0])):
        print(f"{key:<64}{count:>10,}")
    if failures or total["sequences"] < sequences:
        raise SystemExit(f"FAILED: {len(failures)} broke a promise, {total['sequences']} passed")
    print(f"PASSED: all {total['sequences']} sequences kept every promise")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sequences", type=int, nargs="?", default=2000)
    parser.add_argument("seed", type=int, nargs="?", default=1)
    main(**vars(parser.parse_args()))
