"""A Python peer as a contestant: one JSON request a line on standard input, one answer a line on standard output."""

import json
import sys
import time
import warnings

import numpy as np
from scipy.interpolate import BSpline
from sklearn.cluster import KMeans
from sklearn.decomposition import NMF, MiniBatchNMF

BINS, HOP, SPLINES = 168, 24, 24
warnings.simplefilter("ignore")


def prepared(window):
    """Stations x (bins x views) in float32: gaps filled with the bin's mean, each view non-negative and of equal spread."""
    seen = ~np.isnan(window)
    X = np.where(seen, window, np.float32(0))
    sums, counts = X.sum(axis=2, keepdims=True), np.count_nonzero(seen, axis=2, keepdims=True)
    overall = sums.sum(axis=0) / np.maximum(counts.sum(axis=0), 1)
    means = np.where(counts > 0, sums / np.maximum(counts, 1), overall).astype(np.float32)
    np.copyto(X, means, where=~seen)
    X -= X.min(axis=(0, 2), keepdims=True)
    X /= X[:, :, :: max(1, X.shape[2] // 500)].std(axis=(0, 2), keepdims=True) + np.float32(1e-9)
    return X.reshape(-1, X.shape[2]).T


def kmeans(k):
    return KMeans(k, random_state=0).fit_predict


def nmf_refit(k):
    return lambda X: kmeans(k)(NMF(k, random_state=0).fit_transform(X))


def minibatch_nmf(k):
    model = MiniBatchNMF(k, random_state=0)
    return lambda X: kmeans(k)(model.partial_fit(X).transform(X))


def scikit_fda(k):
    from skfda import FDataGrid
    from skfda.ml.clustering import KMeans as FunctionalKMeans
    from skfda.representation.basis import BSplineBasis

    basis = BSplineBasis(domain_range=(0, BINS - 1), n_basis=SPLINES)

    def cluster(X):
        # Its k-means is fastest on a grid, so the smoothed curves are sampled at one point per spline.
        curves = X.reshape(len(X), BINS, -1)
        grid = np.linspace(0, BINS - 1, SPLINES)
        smooth = [FDataGrid(curves[:, :, v], np.arange(BINS)).to_basis(basis)(grid) for v in range(curves.shape[2])]
        return FunctionalKMeans(n_clusters=k, random_state=0).fit_predict(FDataGrid(np.concatenate(smooth, axis=2), grid))

    return cluster


def tslearn(k):
    from tslearn.clustering import TimeSeriesKMeans

    return lambda X: TimeSeriesKMeans(k, metric="euclidean", random_state=0).fit_predict(X.reshape(len(X), BINS, -1))


def windows(request):
    bins = np.fromfile(request["path"], np.float32).reshape(-1, request["views"], request["stations"])
    peers = {peer.__name__: peer for peer in (kmeans, nmf_refit, minibatch_nmf, scikit_fda, tslearn)}
    cluster = peers[sys.argv[1]](request["clusters"])
    for first in range(0, len(bins), HOP):
        start = time.perf_counter()
        labels = cluster(prepared(bins[first : first + BINS]))
        yield {"seconds": time.perf_counter() - start, "labels": labels.tolist()}


def iteration(request):
    """The masked updates of Zhao (2024, chapter 5) on whole matrices, with the cheapest bracketing."""
    m, n, p, r = (request[key] for key in ("bins", "stations", "splines", "factors"))
    random = np.random.default_rng(0)
    draw = lambda *shape: random.random(shape, np.float32)
    knots = np.arange(-3, p + 1) / (p - 3)
    Phi = BSpline.design_matrix(np.linspace(0, 1, m, endpoint=False), knots, 3).toarray().astype(np.float32)
    masks = [(draw(m, n) >= 0.2).astype(np.float32) for _ in range(request["views"])]
    views = [(O, O * 2 * draw(m, n), draw(p, r), draw(n, r)) for O in masks]
    a, b, consensus, R = 1 / len(views), 0.01, draw(n, r), np.empty((m, n), np.float32)
    while True:
        start = time.perf_counter()
        for O, Y, U, V in views:
            np.multiply(np.matmul(Phi @ U, V.T, out=R), O, out=R)
            U *= (Phi.T @ (Y @ V)) / (Phi.T @ (R @ V))
            B = Phi @ U
            np.multiply(np.matmul(B, V.T, out=R), O, out=R)
            fitted = R.T @ B
            w = 1 / (2 * np.linalg.norm(np.subtract(Y, R, out=R)))
            shrinkage = a + b / (2 * np.linalg.norm(V, axis=1, keepdims=True))
            V *= (w * (Y.T @ B) + a * consensus) / (w * fitted + shrinkage * V)
        consensus = sum(V for *_, V in views) / len(views)
        yield {"seconds": time.perf_counter() - start}


def versions(_):
    from importlib.metadata import version

    from threadpoolctl import threadpool_info

    blas = next(pool for pool in threadpool_info() if pool["user_api"] == "blas")
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scikit-learn", "scikit-fda", "tslearn"))
    yield {"text": f"{packages}; {blas['internal_api']} on {blas.get('architecture')}, {blas['num_threads']} threads"}


for line in sys.stdin:
    request = json.loads(line)
    if "task" in request:
        steps = {task.__name__: task for task in (windows, iteration, versions)}[request["task"]](request)
    print(json.dumps({} if "task" in request else next(steps)), flush=True)
