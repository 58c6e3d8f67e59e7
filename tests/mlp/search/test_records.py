from pathlib import Path

import mlp
from benchmarks.common import best_known_rows
from benchmarks.routes import read_record, record_name

RECORDS = Path(__file__).parents[3] / "benchmarks" / "records"


def test_every_kept_record_beats_its_published_value(public_data):
    rows = {record_name(row): row for row in best_known_rows(public_data)}
    paths = sorted(RECORDS.glob("*.txt"))
    assert paths
    for path in paths:
        row = rows[path.name]
        assert mlp.latency(row.read(), read_record(path), **row.options) < row.best_known - 0.01
