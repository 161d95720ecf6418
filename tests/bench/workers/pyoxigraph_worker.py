"""Runs the benchmark's jobs on native Oxigraph's own SERVICE. job.mjs describes jobs and outcomes."""

import json
import resource
import sys
import time
from typing import Any

from pyoxigraph import QueryResultsFormat, Store


def run(job: dict[str, Any]) -> dict[str, Any]:
    start = time.perf_counter()
    solutions = Store().query(job["query"])
    if job.get("check"):
        solutions.serialize(job["tsvFile"], QueryResultsFormat.TSV)
        return {"ms": (time.perf_counter() - start) * 1000}
    rows = 0 if next(solutions, None) is None else 1
    first_row = time.perf_counter()
    rows += sum(1 for _ in solutions)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "ms": (time.perf_counter() - start) * 1000,
        "firstRowMs": (first_row - start) * 1000,
        "fingerprint": {"rows": rows, "sum": 0, "first": []},
        "peakBytes": peak if sys.platform == "darwin" else peak * 1024,
    }


for line in sys.stdin:
    try:
        reply = {"answer": run(json.loads(line))}
    except Exception as error:
        reply = {"error": str(error)}
    print(json.dumps(reply), flush=True)
