"""Answering cases: checking, grouping, and the processes or clusters that do it."""

from precisecoga.running.answering import answer, fault_of
from precisecoga.running.dask_cluster import cluster, supplied
from precisecoga.running.job import Job, Written
from precisecoga.running.lines import NO_ANSWER, csv_line, result_cells, titles
from precisecoga.running.pipeline import Progress, stream
from precisecoga.running.pool import processes

__all__ = [
    "NO_ANSWER",
    "Job",
    "Progress",
    "Written",
    "answer",
    "cluster",
    "csv_line",
    "fault_of",
    "processes",
    "result_cells",
    "stream",
    "supplied",
    "titles",
]
