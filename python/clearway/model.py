"""The regression model of which states are free. It guesses, and never proves."""

from __future__ import annotations

import pathlib
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._c import DOUBLES, NULL, Array, File, Handle, c_choice, c_rows, c_text, c_vector, call, ffi, lib, record, rows
from ._call import CHECK, Call
from .errors import BadInput
from .scene import Scene
from .workspace import Workspace

Features = Callable[[Array], ArrayLike]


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
    """Predicts which states are free by locally weighted regression, after Burns and Brock (2004). It proves nothing.

    Give it to `plan` as the option `model`, and "model-prm" or "predictive-prm" uses it and adds the result of every
    collision check to it.

    Args:
        scene: The scene whose robot and joints are modelled. The model knows nothing of its obstacles.
        references: The states (n, joints) at which `score` measures the variance, or None for random ones.
        numbers: The keywords below.

    Keywords:
        distance: What distance is measured between: "links" (points on them), "joints" or "features". By default it is
            the features if you give them, else the links if there is a robot, and else the joints.
        features: A function from states (n, joints) to their features (n, count), such as the positions of points on
            your simulator's robot. A state may have up to 128.
        smoothing: The k in the weight exp(-k d^2) of a sample at distance d. By default the weights follow the data.
        neighbours: The number of nearest samples that a prediction uses. By default it uses 3 free and 3 blocked ones,
            or all if you give a smoothing.
        per_axis: Whether predictions use a variance for each axis instead of a single one. The default is false.
        min_obstructed_probability, min_free_probability: The confidence at which `expects_free` stops halving an edge.
            The defaults are 0.75 and 0.9.
        reference_count: The number of random reference states. The default is 256.
        seed: The random seed. The default is 1.
    """

    def __init__(self, scene: Scene, references: ArrayLike | None = None, **numbers: Any) -> None:
        options = ffi.new("cw_model_options *", lib.cw_default_model_options())
        options.features, options.feature_count = self._adopt(scene, numbers.pop("features", None))
        options.distance = c_choice(ffi.typeof("cw_model_distance"), numbers.pop("distance", "auto"))
        for name, value in numbers.items():
            if name.startswith("feature"):
                raise TypeError(f"there is no option {name!r} here")
            setattr(options, name, value)
        if references is not None:
            # A scene's _width is the number of values in a state.
            options.references, options.reference_count = _kept = c_rows(references, scene._width)
        try:
            self._own("model", lib.cw_model_create, scene._c, options)
        finally:
            self._raise_failure()

    def _adopt(self, scene: Scene, features: Features | None) -> tuple[Any, int]:
        """Keeps the scene and the features. Returns their C callback, and their count as found from one state."""
        self._scene, self._width, self._features = scene, scene._width, features
        self._failures: list[BaseException] = []
        if features is None:
            return NULL, 0
        width, failures = self._width, self._failures  # The callback must not keep the model alive.
        feature_count = np.size(features(scene.joint_ranges.mean(axis=0)[None]))

        def fill(states: Any, count: int, out: Any, _: object) -> None:
            found = np.ascontiguousarray(features(rows(states, count, width)), np.float64)
            if found.shape != (count, feature_count):
                raise BadInput(f"the features must have the shape {(count, feature_count)}, not {found.shape}")
            ffi.memmove(out, found, found.nbytes)

        self._callback = ffi.callback("cw_feature_callback *", fill, None, lambda _, why, __: failures.append(why))
        return self._callback, feature_count

    def _raise_failure(self) -> None:
        """Raises the exception of the features' callback, if it had one. The library saw only missing features."""
        if self._failures:
            first = self._failures[0]
            self._failures.clear()
            raise first

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        with self._lock:
            try:
                yield
            finally:
                self._raise_failure()

    @classmethod
    def load(cls, scene: Scene, file: File, features: Features | None = None) -> Model:
        """Returns the model saved in `file`. One that had `features` needs the same function again.

        Raises `BadInput` unless `scene` has the same robot and planned joints.
        """
        self = cls.__new__(cls)
        try:
            self._own("model", lib.cw_model_load, scene._c, c_text(file), *self._adopt(scene, features), NULL)
        finally:
            self._raise_failure()
        return self

    def save(self, file: File) -> None:
        """Writes the samples and the options to `file`, which is replaced whole or not at all."""
        with self._lock:
            call(lib.cw_model_save, self._c, c_text(file))

    def __reduce__(self) -> tuple[Any, ...]:
        with tempfile.TemporaryDirectory() as folder:
            self.save(file := pathlib.Path(folder, "model"))
            return unpack, (self._scene, file.read_bytes(), self._features)

    @property
    def sample_count(self) -> int:
        """The number of samples that the model has learnt."""
        with self._lock:
            return int(lib.cw_model_sample_count(self._c))

    def add(self, states: ArrayLike, is_free: ArrayLike) -> None:
        """Adds `states` (n, joints) as samples. For each of them, `is_free` says whether it is free."""
        (array, count), (labels, given) = c_rows(states, self._width), c_rows(is_free, dtype=np.bool_)
        if given != count:
            raise BadInput(f"there are {count} states but {given} labels")
        with self._in_use():
            call(lib.cw_model_add, self._c, array, labels, count)

    def predict(self, state: ArrayLike) -> Prediction:
        """Returns the `Prediction` for `state`."""
        with self._in_use():
            return record(Prediction, lib.cw_model_predict(self._c, c_vector(state, self._width)))

    def predict_edge(self, start: ArrayLike, end: ArrayLike) -> Prediction:
        """Returns the `Prediction` for the riskiest state on the straight edge from the state `start` to `end`."""
        with self._in_use():
            return record(
                Prediction, lib.cw_model_predict_edge(self._c, c_vector(start, self._width), c_vector(end, self._width))
            )

    def predict_states(self, states: ArrayLike, workspace: Workspace | None = None) -> Array:
        """Returns the predicted value for each of `states` (n, joints): about 1 for free, -1 for blocked, 0 if unknown.

        The work runs in the kernels, on the threads or the device of `workspace` if you give one.
        """
        return self._values(lib.cw_model_predict_states, workspace, *c_rows(states, self._width))

    def predict_edges(self, starts: ArrayLike, ends: ArrayLike, workspace: Workspace | None = None) -> Array:
        """Like `predict_states`, for the edges from `starts` to `ends`, both (n, joints), in `workspace` if given."""
        (first, count), (second, given) = c_rows(starts, self._width), c_rows(ends, self._width)
        if given != count:
            raise BadInput(f"there are {count} starts but {given} ends")
        return self._values(lib.cw_model_predict_edges, workspace, first, second, count)

    def _values(self, predict: Callable[..., int], workspace: Workspace | None, *arguments: Any) -> Array:
        """The last of the arguments is the count."""
        found = ffi.new("cw_prediction[]", arguments[-1])
        with self._in_use(), Call(CHECK, self._scene, {"workspace": workspace}) as c:
            call(predict, c.workspace._c, self._c, *arguments, found)
        fields = np.frombuffer(ffi.buffer(found), np.float64).reshape(-1, ffi.sizeof("cw_prediction") // 8)
        return np.array(fields[:, ffi.offsetof("cw_prediction", "value") // 8])

    def expects_free(self, start: ArrayLike, end: ArrayLike) -> bool:
        """Guesses whether the edge from `start` to `end` is free, by halving it until the model is confident."""
        with self._in_use():
            return bool(lib.cw_model_expects_free(self._c, c_vector(start, self._width), c_vector(end, self._width)))

    def score(self, candidates: ArrayLike, workspace: Workspace | None = None) -> Array:
        """Returns a score for each of the states `candidates` (n, joints). The lowest is the most useful to check next.

        A score is the mean variance that is expected once that state is added. The work runs in `workspace`, if given.
        """
        array, count = c_rows(candidates, self._width)
        scores = np.zeros(count)
        with self._in_use(), Call(CHECK, self._scene, {"workspace": workspace}) as c:
            call(lib.cw_model_score, c.workspace._c, self._c, array, NULL, count, ffi.from_buffer(DOUBLES, scores))
        return scores


def unpack(scene: Scene, content: bytes, features: Features | None) -> Model:
    """Restores a pickled model. Pickles refer to this function by name."""
    with tempfile.NamedTemporaryFile(buffering=0) as file:
        file.write(content)
        return Model.load(scene, file.name, features)
