#!/usr/bin/env python3
"""Throughput peer: tasks that do nothing, on a Dask cluster of two worker processes on loopback.

usage: dask_noop.py     (pip install distributed)

Prints the tasks per second. Dask keeps its results in memory only, so it does less than a ledger does.
"""
import time

from distributed import Client, LocalCluster

TASKS = 5000


def nothing(number: int) -> int:
    return number


def main() -> None:
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        client.gather(client.map(nothing, range(-100, 0)))
        started = time.perf_counter()
        results = client.gather(client.map(nothing, range(TASKS)))
        print(len(results) / (time.perf_counter() - started))


if __name__ == "__main__":
    main()
