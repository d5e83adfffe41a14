"""Our NumPy classifiers and features, against other implementations and known signals."""

import numpy as np
import pytest
from sklearn.linear_model import BayesianRidge

from streamer.core.decoding.kernels import log_kernel, pnn_support, ridge_path, ridge_support
from streamer.core.p300.tangent import TangentSpace, map_eigenvalues, stacked_covariances
from streamer.core.scp.features import wavelet_packets
from streamer.offline.learning.fisher import fisher_distance
from streamer.offline.p300.recipes import fit_blda
from tests.support import needs_module


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_bayesian_lda_finds_the_ridge_that_scikit_learn_does(rng):
    positive = np.arange(300) % 2 == 0
    features = rng.normal(size=(300, 60)) + 0.2 * positive[:, None]
    reference = BayesianRidge(tol=1e-9).fit(features, np.where(positive, 2.0, -2.0))
    assert fit_blda(features, positive).weights == pytest.approx(reference.coef_, abs=1e-4)


def test_tangent_vectors_are_pyriemanns(rng):
    pyriemann = needs_module("pyriemann")
    waves, filters, prototype = (rng.normal(size=s) for s in [(20, 5, 26), (2, 5), (2, 26)])
    covariances = stacked_covariances(waves, filters, prototype)
    reference = pyriemann.tangentspace.TangentSpace().fit(covariances)
    whitener = map_eigenvalues(reference.reference_, lambda values: values**-0.5)
    vectors = TangentSpace(filters, prototype, whitener)(waves)
    assert vectors == pytest.approx(reference.transform(covariances))


def test_leave_one_out_equals_leaving_one_out(rng):
    examples, targets = rng.normal(size=(30, 4)), rng.normal(size=(30, 2))
    kernels = log_kernel(examples, examples, 1.0)
    [(_, left_out)] = ridge_path(kernels, targets, [0.1])
    [(coefficients, _)] = ridge_path(kernels[1:, 1:], targets[1:], [0.1])
    assert ridge_support(kernels[:1, 1:], coefficients)[0] == pytest.approx(left_out[0])


def test_the_network_decides_far_from_every_example():
    support = pnn_support(log_kernel(np.array([[500.0]]), np.array([[0.0], [1]]), 0.05), np.eye(2))
    assert np.isfinite(support).all()
    assert support.argmax() == 1


def test_fisher_distance_is_between_over_within():
    features, classes = np.array([[-1.0], [1], [3], [5]]), np.array([0, 0, 1, 1])
    assert fisher_distance(features, classes) == pytest.approx([4])


@pytest.mark.parametrize("sfreq", [128, 256, 512])
def test_packets_are_25_bands_in_frequency_order(sfreq):
    bands = [2, 5, 10, 20]
    sines = np.sin(2 * np.pi * np.outer(2 * np.array(bands) + 1, np.arange(8 * sfreq) / sfreq))
    _, energies = wavelet_packets(sines, sfreq)
    assert energies.shape == (4, 25)
    assert energies.argmax(axis=1).tolist() == bands
