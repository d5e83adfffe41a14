"""The separation methods that the benchmarks compare us with must themselves work."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

# By path, since importing the benchmarks package would change this process's LSL session.
METHODS = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/rivals/separation.py"))


@pytest.mark.parametrize("name", ["amuse", "sobi", "erica"])
def test_a_known_mixture_is_separated(name):
    rng, t = np.random.default_rng(0), np.arange(4000) / 128
    sources = np.array(
        [signal.square(2 * np.pi * t), np.sin(2 * np.pi * 17.3 * t), rng.laplace(size=4000)]
    )
    mixed = rng.normal(size=(3, 3)) @ (sources - sources.mean(axis=1, keepdims=True))
    white = np.linalg.inv(np.linalg.cholesky(np.cov(mixed))) @ mixed
    match = np.abs(np.corrcoef(METHODS[name](white) @ white, sources)[:3, 3:])
    assert match.max(axis=0).min() > 0.99
