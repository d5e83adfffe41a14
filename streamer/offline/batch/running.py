"""Running the jobs through joblib, here or on a Dask cluster."""

import hashlib
import logging
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from pathlib import Path

import joblib

from streamer.base.errors import StreamerError
from streamer.base.progress import Progress, no_progress, part_of
from streamer.base.settings.config import Config
from streamer.edges.recordings.bids.names import inherited
from streamer.edges.recordings.bids.sidecars import ENDINGS
from streamer.edges.spec import PipelineSpec
from streamer.offline.batch.derivatives import check_derivatives, finish_derivatives
from streamer.offline.batch.plan import Job
from streamer.offline.batch.summary import Row, Summary, cells_of
from streamer.offline.cleaning import clean_file

CLEANED, SKIPPED, FAILED = "cleaned", "skipped", "failed"
CONNECT_S = 10
_OUTDATED = "The output is of another source or other settings. Pass --overwrite to redo it."
_READING = {"stream", "labels", "sfreq", "unit", "time_unit", "markers", "gap_markers"}


def clean_files(
    jobs: Sequence[Job],
    folder: Path,
    config: Config,
    overwrite: bool,
    progress: Progress,
    n_jobs: int,
    cluster: str | None,
) -> list[Row]:
    """A row for each job."""
    spec, summary = PipelineSpec.load(config), Summary(folder)
    check_derivatives(jobs)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StreamerError(f"Cannot make {folder}: {error.strerror}. Choose another.") from None
    rows: dict[Job, Row] = {}
    waiting = []
    for job in jobs:
        former = next(filter(Path.exists, job.formers), None)
        if former and not (overwrite or job.output.exists()):
            job = Job(job.source, former, job.dataset if former.stem == job.output.stem else None)
        name = summary.name_of(job.output)
        row = {"output": name, "source": str(job.source), "made_from": _digest(job, config)}
        if overwrite or not job.output.exists():
            waiting.append(job)
        elif (before := summary.get(name)).get("made_from") in (None, "", row["made_from"]):
            row = (before if before.get("status") == CLEANED else row) | {"status": SKIPPED}
        else:
            row |= {"status": FAILED, "notes": _OUTDATED}
        rows[job] = row
    within = progress if n_jobs == 1 and not cluster else no_progress  # others cannot reach it
    calls = (
        joblib.delayed(_clean)(
            job, config, spec, part_of(within, i / len(waiting), 1 / len(waiting))
        )
        for i, job in enumerate(waiting)
    )
    with _workers(n_jobs, cluster):
        results = joblib.Parallel(return_as="generator_unordered", batch_size=1)(calls)
        for done, (job, outcome) in enumerate(results, 1):
            rows[job] |= outcome
            if outcome["status"] == CLEANED or not job.output.exists():
                summary.put(rows[job])
            for former in job.formers if outcome["status"] == CLEANED else ():
                summary.remove_output(former)
            progress(done / len(waiting))
    finish_derivatives(jobs, [job for job, row in rows.items() if row["status"] != FAILED], config)
    return list(rows.values())


@contextmanager
def _workers(n_jobs: int, cluster: str | None) -> Iterator[None]:
    try:
        with _on_cluster(cluster) if cluster else joblib.parallel_config(n_jobs=n_jobs or -1):
            yield
    except BrokenProcessPool:
        raise StreamerError(
            "A job was killed, perhaps for want of memory. Run this again with fewer --jobs; it "
            "skips what is done."
        ) from None


@contextmanager
def _on_cluster(address: str) -> Iterator[None]:
    try:
        from distributed import Client
    except ImportError:
        raise StreamerError('--cluster needs Dask: pip install "eeg-streamer[cluster]".') from None
    try:
        client = Client(address, timeout=CONNECT_S)
    except (OSError, ValueError) as error:
        raise StreamerError(
            f"No Dask scheduler answers at {address} ({error}). Check the address."
        ) from None
    with client, joblib.parallel_config("dask", n_jobs=-1):
        yield


def _digest(job: Job, config: Config) -> str:
    """Of the settings, and the sizes and times of the files that the output depends on."""
    sources = sorted(job.source.iterdir()) if job.source.is_dir() else [job.source]
    sources += [path for end in ENDINGS if job.dataset for path in inherited(job.source, end)]
    files = [
        path.stat() for path in (*sources, config.model, config.baseline) if path and path.is_file()
    ]
    settings = (
        # Outputs that were made before there was a `repair` must not seem outdated.
        config.pipeline_settings().model_dump_json(exclude=None if config.repair else {"repair"}),
        config.model_dump_json(include=_READING),
    )
    made_from = repr((settings, [(file.st_size, int(file.st_mtime)) for file in files]))
    return hashlib.sha256(made_from.encode()).hexdigest()[:12]


def _clean(job: Job, config: Config, spec: PipelineSpec, progress: Progress) -> tuple[Job, Row]:
    with _warnings() as notes:
        try:
            job.output.parent.mkdir(parents=True, exist_ok=True)
            found = clean_file(*job[:2], config, spec, True, progress, bool(job.dataset))
            row = cells_of(found) | {"status": CLEANED}
        except Exception as error:  # one file must not stop the rest
            is_explained = isinstance(error, StreamerError | OSError)
            notes[:] = [str(error) if is_explained else f"A bug in streamer: {error!r}"]
            row = {"status": FAILED}
    return job, row | {"notes": " ".join(notes)}


@contextmanager
def _warnings() -> Iterator[list[str]]:
    """This thread's warnings, which go into the summary and not between other files' lines."""
    notes: list[str] = []
    thread, logger = threading.get_ident(), logging.getLogger("streamer")

    class Keeper(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.thread == thread:
                notes.append(record.getMessage())

    logger.addHandler(keeper := Keeper(logging.WARNING))
    logger.propagate = False
    try:
        yield notes
    finally:
        logger.removeHandler(keeper)
        logger.propagate = True
