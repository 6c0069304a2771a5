"""Pecos's tests on tables of hourly readings. A JSON request a line on standard input, and an answer a line."""
import json
import logging
import sys
import warnings

import pandas as pd
from pecos.monitoring import PerformanceMonitoring

logging.disable(logging.CRITICAL)
warnings.simplefilter("ignore")
RUN_HOURS = 6


def flags_of(table, check):
    monitor = PerformanceMonitoring()
    monitor.add_dataframe(table)
    check(monitor)
    flags = {name: [] for name in table}
    hour = lambda time: int((time - table.index[0]).total_seconds() // 3600)
    for name, start, end in monitor.test_results[["Variable Name", "Start Time", "End Time"]].itertuples(index=False):
        flags[name].append([hour(start), hour(end) + 1])
    return list(flags.values())


for line in sys.stdin:
    request = json.loads(line)
    table = pd.DataFrame({str(j): curve for j, curve in enumerate(request["curves"])}, dtype=float)
    table.index = pd.date_range("2020-01-01", periods=len(table), freq="h")
    checks = {
        "silent": lambda monitor: monitor.check_missing(min_failures=RUN_HOURS),
        "stuck": lambda monitor: monitor.check_increment([1e-9, None], min_failures=RUN_HOURS),
        "outlier": lambda monitor: monitor.check_outlier([None, request["bound"]], window=14 * 86400, absolute_value=True),
    }
    print(json.dumps({kind: flags_of(table, checks[kind]) for kind in request["kinds"]}), flush=True)
