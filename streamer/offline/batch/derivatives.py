"""The BIDS derivatives among a batch's outputs."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from streamer.base.settings.config import Config
from streamer.edges.recordings.bids.dataset import check_ours, write_dataset
from streamer.edges.recordings.bids.names import root_of
from streamer.offline.batch.plan import Job
from streamer.offline.batch.summary import SUMMARY

log = logging.getLogger(__name__)


def check_derivatives(jobs: Sequence[Job]) -> None:
    for dataset in {job.dataset for job in jobs if job.dataset}:
        check_ours(dataset)
    if plain := sum(bool(root_of(job.source)) and not job.dataset for job in jobs):
        log.warning(
            "%d outputs will be no BIDS derivative. For one, clean the dataset's root folder, to "
            "EDF, BDF or BrainVision.", plain,
        )  # fmt: skip


def finish_derivatives(planned: Sequence[Job], done: Sequence[Job], config: Config) -> None:
    """Write what describes each dataset as a whole."""
    if former := len({job.output for job in done} - {job.output for job in planned}):
        log.warning(
            "%d outputs are there in another format, or from an earlier release that wrote no BIDS "
            "derivative. --overwrite replaces them.", former,
        )  # fmt: skip
    datasets = defaultdict[tuple[Path, Path], dict[Path, Path]](dict)
    for job in done:
        if job.dataset and (root := root_of(job.source)):
            datasets[root, job.dataset][job.source] = job.output
    settings = f"streamer clean, with the settings {config.pipeline_settings().model_dump_json()}"
    for (root, dataset), outputs in datasets.items():
        write_dataset(root, dataset, outputs, settings, SUMMARY)
