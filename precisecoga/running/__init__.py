"""Answering cases: checking, grouping, and the processes or clusters that do it."""

from precisecoga.running.answering import answer, fault_of, faults
from precisecoga.running.dask_cluster import cluster
from precisecoga.running.lines import csv_fields, csv_line, result_cells, titles, written_answers
from precisecoga.running.pool import processes
from precisecoga.running.streaming import Progress, checked, stream

__all__ = [
    "Progress",
    "answer",
    "checked",
    "cluster",
    "csv_fields",
    "csv_line",
    "fault_of",
    "faults",
    "processes",
    "result_cells",
    "stream",
    "titles",
    "written_answers",
]
