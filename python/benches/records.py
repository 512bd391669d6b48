"""What both benchmarks share: the record sets, the peer, and a race that is fair on a busy machine."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path

import jsonschema_rs

SHARED = Path(__file__).resolve().parents[3] / "shared/data/records"


def peer_of(schema: str) -> jsonschema_rs.Validator:
    """The `jsonschema-rs` validator of a schema's text. Both sides ignore `format`."""
    return jsonschema_rs.validator_for(json.loads(schema), validate_formats=False, offline=True)


def race(
    jobs: Mapping[str, Callable[[], object]], repetitions: int, clock: Callable[[], float]
) -> dict[str, float]:
    """The shortest time of each job. They take turns, and have to agree on their result."""
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(repetitions):
        results = []
        for name, job in jobs.items():
            start = clock()
            results.append(job())
            best[name] = min(best[name], clock() - start)
        if any(result != results[0] for result in results):
            raise SystemExit(f"these disagree: {', '.join(jobs)}")
    return best
