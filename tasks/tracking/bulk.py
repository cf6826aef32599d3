"""Write many finished child runs to the workspace's SQLite store in one transaction.

MLflow's client takes about 50 ms a run, most of it in its object mapper: longer than the computing in a study.
This writes the same rows. If MLflow's tables ever change, it writes nothing and the client takes over.
"""

import sqlite3
import time
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from uuid import uuid4

from tasks.tracking.entries import Entry

_COLUMNS = {
    "runs": "run_uuid name source_type source_name entry_point_name user_id status start_time end_time "
    "source_version lifecycle_stage artifact_uri experiment_id deleted_time",
    "params": "key value run_uuid",
    "tags": "key value run_uuid",
    "metrics": "key value timestamp run_uuid step is_nan",
    "latest_metrics": "key value timestamp step is_nan run_uuid",
}
_COPY_PARENT = """
INSERT INTO runs SELECT :id, :name, source_type, source_name, entry_point_name, user_id, 'FINISHED', :now, :now,
    source_version, 'active', replace(artifact_uri, run_uuid, :id), experiment_id, NULL
FROM runs WHERE run_uuid = :parent
"""


def _tables_are_as_expected(connection: sqlite3.Connection) -> bool:
    query = "SELECT name FROM pragma_table_info(?)"
    return all([row[0] for row in connection.execute(query, [t])] == names.split() for t, names in _COLUMNS.items())


def write_children(database: Path, parent_id: str, children: Sequence[tuple[Entry, Mapping[str, str]]]) -> bool:
    """Write each (entry, tags), and say whether that was possible."""
    now = int(time.time() * 1000)
    with closing(sqlite3.connect(database, timeout=120, isolation_level="IMMEDIATE")) as connection, connection:
        if not _tables_are_as_expected(connection):
            return False
        connection.execute("PRAGMA cache_size = -32000")
        for entry, tags in children:
            run, points = uuid4().hex, list(entry.points())
            connection.execute(_COPY_PARENT, {"id": run, "name": entry.run_name, "now": now, "parent": parent_id})
            latest = {name: (name, value, now, step, 0, run) for name, step, value in sorted(points)}
            rows: dict[str, list[tuple[object, ...]]] = {
                "params": [(*item, run) for item in entry.params().items()],
                "tags": [(*item, run) for item in {**tags, "mlflow.runName": entry.run_name}.items()],
                "metrics": [(name, value, now, run, step, 0) for name, step, value in points],
                "latest_metrics": list(latest.values()),
            }
            for table, values in rows.items():
                marks = ", ".join("?" * len(_COLUMNS[table].split()))
                connection.executemany(f"INSERT INTO {table} VALUES ({marks})", values)
    return True
