"""A Python peer as a contestant: one JSON request a line on standard input, one answer a line on standard output."""

import json
import sys
import time
import warnings

import numpy as np
from scipy.interpolate import BSpline
from sklearn import config_context
from sklearn.cluster import KMeans
from sklearn.decomposition import NMF, MiniBatchNMF

BINS, HOP, SPLINES, SAMPLE, WARM_STEPS = 168, 24, 24, 1000, 10
warnings.simplefilter("ignore")


def prepared(window, by_size):
    """Stations x (bins x views) in float32, without gaps or negative values, and with views of equal spread."""
    seen = ~np.isnan(window)
    X = np.where(seen, window, np.float32(0))
    if by_size:
        # Each station is z-scored, and its gaps take its mean.
        counts = np.maximum(seen.sum(axis=0, dtype=np.float32), 1)
        X -= X.sum(axis=0) / counts
        X *= seen
        X /= np.sqrt(np.einsum("bvj,bvj->vj", X, X) / counts) + np.float32(1e-9)
        X -= X.min()
    else:
        # Gaps take their bin's mean.
        sums, counts = X.sum(axis=2, keepdims=True), np.count_nonzero(seen, axis=2, keepdims=True)
        overall = sums.sum(axis=0) / np.maximum(counts.sum(axis=0), 1)
        np.copyto(X, np.where(counts > 0, sums / np.maximum(counts, 1), overall).astype(np.float32), where=~seen)
        X -= X.min(axis=(0, 2), keepdims=True)
        X /= X[:, :, :: max(1, X.shape[2] // 500)].std(axis=(0, 2), keepdims=True) + np.float32(1e-9)
    return X.reshape(-1, X.shape[2]).T


def kmeans(k):
    return KMeans(k, random_state=0).fit_predict


def curve_axes(model):
    """Takes loadings to where distances are those of the fitted curves. On bare loadings, k-means finds little."""
    values, vectors = np.linalg.eigh(model.components_ @ model.components_.T)
    return (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T


def nmf_refit(k):
    model = NMF(k, random_state=0)
    return lambda X: kmeans(k)(model.fit_transform(X) @ curve_axes(model))


def warm_nmf(k):
    """What curvestream does, with scikit-learn: learn from a sample, go on from the last window, then assign all."""
    last = {}

    def cluster(X):
        sample = np.ascontiguousarray(X[np.random.default_rng(0).permutation(len(X))[:SAMPLE]])
        with config_context(assume_finite=True):
            if last:
                # The days that stay move to the front, and the day that left stands in for the new one.
                H = np.roll(last["H"], -X.shape[1] * HOP // BINS, axis=1)
                model = NMF(k, init="custom", max_iter=WARM_STEPS)
                W = model.fit_transform(sample, W=last["W"], H=H)
                points = W @ curve_axes(model)
                start = [points[last["labels"] == c].mean(axis=0) for c in range(k)]
                means = KMeans(k, init=np.nan_to_num(start), n_init=1).fit(points)
            else:
                model = NMF(k, random_state=0)
                W = model.fit_transform(sample)
                means = KMeans(k, n_init=10, random_state=0).fit(W @ curve_axes(model))
            last.update(W=W, H=model.components_, labels=means.labels_)
            # Least squares is one product, and far quicker than the model's own transform.
            return means.predict(X @ (np.linalg.pinv(model.components_) @ curve_axes(model)))

    return cluster


def minibatch_nmf(k):
    model = MiniBatchNMF(k, random_state=0)
    return lambda X: kmeans(k)(model.partial_fit(X).transform(X) @ curve_axes(model))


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
    peers = {peer.__name__: peer for peer in (kmeans, nmf_refit, warm_nmf, minibatch_nmf, scikit_fda, tslearn)}
    cluster = peers[sys.argv[1]](request["clusters"])
    for first in range(0, len(bins), HOP):
        start = time.perf_counter()
        labels = cluster(prepared(bins[first : first + BINS], request.get("bySize")))
        yield {"seconds": time.perf_counter() - start, "labels": labels.tolist()}


def updates(request):
    """A window's masked updates of Zhao (2024, chapter 5) on whole matrices, with the cheapest bracketing."""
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
        for _ in range(request["steps"]):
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
        yield {"seconds": time.perf_counter() - start, "iterations": request["steps"]}


def versions(_):
    from importlib.metadata import version

    from threadpoolctl import threadpool_info

    blas = next(pool for pool in threadpool_info() if pool["user_api"] == "blas")
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scikit-learn", "scikit-fda", "tslearn"))
    yield {"text": f"{packages}; {blas['internal_api']} on {blas.get('architecture')}, {blas['num_threads']} threads"}


for line in sys.stdin:
    request = json.loads(line)
    if "task" in request:
        steps = {task.__name__: task for task in (windows, updates, versions)}[request["task"]](request)
    print(json.dumps({} if "task" in request else next(steps)), flush=True)
