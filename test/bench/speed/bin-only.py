"""The peer of ingest: DuckDB on all cores, told the columns' types, takes the mean of each series per 30 seconds."""
import json
import sys
import time

import duckdb

form, path = sys.argv[1:]
columns = "columns = {time: 'TIMESTAMP', station: 'VARCHAR', variable: 'VARCHAR', value: 'DOUBLE'}"
source = {"csv": f"read_csv(?, header = true, {columns})", "ndjson": f"read_ndjson(?, {columns})"}[form]
database = duckdb.connect()
database.execute("SET enable_progress_bar = false")

start = time.perf_counter()
database.execute(
    f"""CREATE TABLE bins AS SELECT epoch_ms(time) // 30000 AS bin, station, variable, avg(value) AS mean, count(*) AS n
    FROM {source} GROUP BY ALL""",
    [path],
)
seconds = time.perf_counter() - start
(readings,) = database.execute("SELECT sum(n) FROM bins").fetchone()
print(json.dumps({"seconds": seconds, "readings": readings, "version": duckdb.__version__}))
