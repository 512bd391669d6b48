"""Times `is_valid` on bytes, and `validate_arrow`, beside `json.loads` followed by `jsonschema-rs`."""

import argparse
import json
import math
import time
from pathlib import Path
from statistics import geometric_mean

import pyarrow as pa

import roca_json
from records import SHARED, peer_of, race

# As many rows as Spark gives in a batch.
BATCH = 10_000


def measure(folder: Path, repetitions: int) -> tuple[float, float]:
    """Prints the row of one record set, and gives its two ratios to the peer."""
    model = roca_json.learn(folder / "schema.json", formats="ignore")
    peer = peer_of((folder / "schema.json").read_text(encoding="utf-8"))
    records = (folder / "instances.jsonl").read_bytes().splitlines()
    records *= math.ceil(BATCH / len(records))
    column = pa.array(records)
    seconds = race(
        {
            "peer": lambda: sum(peer.is_valid(json.loads(record)) for record in records),
            "is_valid": lambda: sum(model.is_valid(record) for record in records),
            "arrow": lambda: model.validate_arrow(column)["valid"].chunk(0).true_count,
        },
        repetitions,
        time.process_time,
    )
    ratios = seconds["peer"] / seconds["is_valid"], seconds["peer"] / seconds["arrow"]
    each = " | ".join(f"{total / len(records) * 1e6:.2f}" for total in seconds.values())
    size = sum(map(len, records)) // len(records)
    print(f"| {folder.name} | {size} | {each} | {ratios[0]:.1f} | {ratios[1]:.1f} |")
    return ratios


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=Path, default=SHARED, help="the folder of record sets")
    parser.add_argument("--repetitions", type=int, default=5)
    arguments = parser.parse_args()
    print("| records | bytes each | peer, µs | is_valid, µs | Arrow, µs | is_valid ratio | Arrow ratio |")
    print("| --- |" + " ---: |" * 6)
    ratios = [measure(folder, arguments.repetitions) for folder in sorted(arguments.records.iterdir())]
    for name, summary in ("geometric mean", geometric_mean), ("least", min), ("most", max):
        single, arrow = map(summary, zip(*ratios, strict=True))
        print(f"| {name} | | | | | {single:.1f} | {arrow:.1f} |")


if __name__ == "__main__":
    main()
