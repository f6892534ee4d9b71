"""The regression model of which states are free. It guesses, and never proves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._c import DOUBLES, NULL, Array, Handle, c_rows, c_vector, call, ffi, lib, record
from ._call import CHECK, Call
from .errors import BadInput
from .scene import Scene
from .workspace import Workspace


@dataclass(frozen=True)
class Prediction:
    """What a `Model` expects of a state or an edge.

    Attributes:
        is_known: False far from all samples, where the value is 0 and both variances are 1.
        value: About 1 for free, and about -1 for in collision.
        variance: The variance of that value, at most 1.
        conditional_variance: The variance of the samples' labels about the fit.
    """

    is_known: bool
    value: float
    variance: float
    conditional_variance: float


class Model(Handle):
    """Predicts which states are free by locally weighted regression, after Burns and Brock. It proves nothing.

    Args:
        scene: The scene whose joint space is modelled. Distances are measured in that space scaled to a unit cube.
        references: The states (n, joints) at which `score` measures the variance, or None for random ones.
        numbers: The keywords below.

    Keywords:
        smoothing: The k in the weight exp(-k d^2) of a sample at distance d. By default it is chosen from the data.
        neighbours: The number of nearest samples that a prediction uses. By default it uses all.
        per_axis: Whether predictions use a variance for each axis instead of a single one. The default is false.
        min_obstructed_probability, min_free_probability: The confidence at which `expects_free` stops halving an edge.
            The defaults are 0.75 and 0.9.
        reference_count: The number of random reference states. The default is 256.
        seed: The random seed. The default is 1.
    """

    def __init__(self, scene: Scene, references: ArrayLike | None = None, **numbers: float) -> None:
        options = ffi.new("cw_model_options *", lib.cw_default_model_options())
        for name, value in numbers.items():
            setattr(options, name, value)
        if references is not None:
            options.references, options.reference_count = _kept = c_rows(references, scene._width)
        self._own("model", lib.cw_model_create, scene._c, options)
        self._scene, self._width = scene, scene._width

    def add(self, states: ArrayLike, is_free: ArrayLike) -> None:
        """Adds `states` (n, joints) as samples. For each of them, `is_free` says whether it is free."""
        (array, count), (labels, given) = c_rows(states, self._width), c_rows(is_free, dtype=np.bool_)
        if given != count:
            raise BadInput(f"there are {count} states but {given} labels")
        with self._lock:
            call(lib.cw_model_add, self._c, array, labels, count)

    def predict(self, state: ArrayLike) -> Prediction:
        """Returns the `Prediction` for `state`."""
        with self._lock:
            return record(Prediction, lib.cw_model_predict(self._c, c_vector(state, self._width)))

    def predict_edge(self, start: ArrayLike, end: ArrayLike) -> Prediction:
        """Returns the `Prediction` for the straight edge from the state `start` to the state `end`."""
        with self._lock:
            return record(
                Prediction, lib.cw_model_predict_edge(self._c, c_vector(start, self._width), c_vector(end, self._width))
            )

    def expects_free(self, start: ArrayLike, end: ArrayLike) -> bool:
        """Guesses whether the edge from `start` to `end` is free, by halving it until the model is confident."""
        with self._lock:
            return bool(lib.cw_model_expects_free(self._c, c_vector(start, self._width), c_vector(end, self._width)))

    def score(self, candidates: ArrayLike, workspace: Workspace | None = None) -> Array:
        """Returns a score for each of the states `candidates` (n, joints). The lowest is the most useful to check next.

        A score is the mean variance that is expected once that state is added. The work runs in `workspace`, if given.
        """
        array, count = c_rows(candidates, self._width)
        scores = np.zeros(count)
        with self._lock, Call(CHECK, self._scene, {"workspace": workspace}) as c:
            call(lib.cw_model_score, c.workspace._c, self._c, array, NULL, count, ffi.from_buffer(DOUBLES, scores))
        return scores
