"""A poison-resistant linear classifier for scikit-learn.

It is a second method, inspired by the paper, and not the paper's algorithm. The
paper's theorem covers neither this estimator nor real data. To read the code, start
at `_training.train` and `_fit.fit`.
"""

import copy
import warnings
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import softmax

try:
    from sklearn.base import BaseEstimator, ClassifierMixin
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "halfspace.estimator needs scikit-learn; run `pip install scikit-learn`."
    ) from error
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_is_fitted

from .. import checks
from . import _explain, _input, _loss, _tuning
from ._explain import Explanation, Suspect
from ._training import Findings, Settings, train

__all__ = ["Explanation", "RobustHalfspaceClassifier", "Suspect"]

_FIT_FIRST = (
    "This %(name)s is not fitted, or was fitted by a release that could not give {}. "
    "Call fit first."
)


@dataclass(kw_only=True, eq=False, repr=False)
class RobustHalfspaceClassifier(ClassifierMixin, BaseEstimator):
    """A linear classifier that resists planted and mislabelled rows.

    It is logistic regression, for any number of classes, with a defence. It whitens
    the table robustly, and then alternates soft outlier removal with a weighted fit.
    A down-weighted group is restored if fitting it costs the other rows little. The
    loss is bounded, so a row far on the wrong side has little influence. Last, rival
    fits start without the rows that may have captured this one, and one replaces it
    if it is clearly better. It needs neither scaled columns nor the poison rate. It
    is inspired by the paper, but no theorem covers it.

    Parameters
    ----------
    C : float, default=1.0
        The inverse strength of the last fit's ridge penalty.
    max_dirty : float in (0, 0.5), default=0.1
        A bound on the share of dirty rows. It is no quota, but it sets how much
        each test may remove, and how readily a label is doubted.
    class_weight : dict, "balanced" or None, default=None
        Multiplies the `sample_weight` of each class. A class's mean weight moves
        only its intercept, after the fit, so it gives poison no more say.
    max_iter : int, default=100
        The most L-BFGS steps in one minimisation.
    random_state : int, RandomState or None, default=None
        Starts the search for directions of high variance, and samples a long
        table. Pass a number to get the same fit every time, and keep it secret:
        an attacker who knows it, and every row, can try poisons until one is lucky.

    Attributes
    ----------
    coef_ : ndarray of shape (1, n_features) or (n_classes, n_features)
        The coefficients, in the units of X. Two classes need only one row.
    intercept_ : ndarray of shape (1,) or (n_classes,)
        The intercepts, in the units of X.
    classes_ : ndarray of shape (n_classes,)
        The labels. With two, a positive decision means ``classes_[1]``.
    weights_ : ndarray of shape (n_samples,)
        Each training row's trust in [0, 1], by position; under 0.5 is "distrusted".
        An honest row can get a low trust too, and a row of weight 0 gets 0.
    suspicion_ : ndarray of shape (n_samples,)
        Ranks the training rows for inspection; higher is more suspect. It is the
        log-odds against a row's label, raised if the row's place is suspect too.
        Rows that are `trusted`, or of weight 0, come last. `explain` gives reasons.
    n_iter_ : int
        The steps that the last phase took.
    n_features_in_ : int
        The number of columns.
    feature_names_in_ : ndarray of shape (n_features,)
        The columns' names, if X had names and all were strings.

    Notes
    -----
    Sparse input stays sparse, and the order of the rows does not matter. Whitening
    is skipped above 500 columns; below three rows a column, so are the rivals.
    Poison that outnumbers the honest rows with its label cannot be told from them.
    A backdoor is obeyed, since it costs the other rows nothing; `explain` lists it.

    Of scikit-learn's checks it fails the two that ask a weight of 2 to act exactly
    as two rows do, as ``LinearSVC`` does. Here two equal rows are the more suspect.

    Examples
    --------
    >>> import numpy as np
    >>> from halfspace.estimator import RobustHalfspaceClassifier
    >>> X = np.random.default_rng(0).standard_normal((500, 3))
    >>> y = np.where(X[:, 0] > 0, "spam", "ham")
    >>> X[:15], y[:15] = [-1, 6, 0], "spam"  # planted rows
    >>> model = RobustHalfspaceClassifier().fit(X, y)
    >>> model.predict([[-1, 6, 0], [1, 0, 0]]).tolist()
    ['ham', 'spam']
    >>> sorted(np.argsort(-model.suspicion_)[:15].tolist()) == list(range(15))
    True
    """

    C: float = 1.0
    max_dirty: float = 0.1
    class_weight: dict[Any, float] | str | None = None
    max_iter: int = 100
    random_state: int | np.random.RandomState | None = None

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Open a stored model. Those of version 0.1 lack two attributes."""
        state = {"class_weight": None} | state
        if "weights_" in state:
            state.setdefault("suspicion_", 1 - state["weights_"])
        super().__setstate__(state)

    def fit(
        self, X: Any, y: Any, sample_weight: Any = None, trusted: Any = None
    ) -> Self:
        """Learn from rows `X` (array, DataFrame or sparse) and their labels `y`.

        A fit that fails leaves the model as it was.

        Parameters
        ----------
        sample_weight : float or array of shape (n_samples,), optional
            What a mistake on each row costs. Only the ratios matter, and a row of
            weight 0 is left out.
        trusted : boolean array of shape (n_samples,), optional
            The rows that you vouch for. They keep their full weight.

        Warns
        -----
        UserWarning
            If the model gives one answer to every training row, or distrusts
            about as many as `max_dirty` allows.
        ConvergenceWarning
            If the last phase ran out of steps.
        """
        settings = Settings(
            C=checks.number("C", self.C, 0),
            dirty=checks.number("max_dirty", self.max_dirty, 0, 0.5),
            max_iter=checks.count("max_iter", self.max_iter, 1),
            seed=check_random_state(self.random_state).randint(10**9),
        )
        new = copy.copy(self)
        X, y = _input.training_rows(new, X, y)
        costs = _input.costs(y, sample_weight, self.class_weight)
        vouched = _input.vouched(trusted, len(y))
        new.classes_ = _input.classes(y[costs > 0])
        labels = np.searchsorted(new.classes_, y)

        findings = train(X, labels, costs, vouched, settings)
        new._keep(findings, len(y))
        scores = new._scores(X)[findings.positions]
        new._first_scores = scores[:, 0].copy()  # by which `explain` knows the rows
        _warn(findings, scores, settings)
        self.__dict__ = new.__dict__
        return self

    def decision_function(self, X: Any) -> np.ndarray:
        """``X @ coef_.T + intercept_``: a score for each row and class.

        With two classes it is one score for each row, positive for ``classes_[1]``.
        """
        check_is_fitted(self, "coef_")
        scores = self._scores(_input.new_rows(self, X))
        return scores[:, 0] if len(self.classes_) == 2 else scores

    def predict(self, X: Any) -> np.ndarray:
        """The label of each row, from `classes_`."""
        check_is_fitted(self, "coef_")
        scores = self._scores(_input.new_rows(self, X))
        return self.classes_[_loss.answers(scores)]

    def predict_proba(self, X: Any) -> np.ndarray:
        """For each row, the probability of each of `classes_`, if the row is honest.

        They are those of logistic regression, as fitted to the trusted rows. Since n
        rows cannot show odds longer than about n to 1, they stay within those.
        """
        check_is_fitted(self, "_n_rows", msg=_FIT_FIRST.format("probabilities"))
        scores = self._scores(_input.new_rows(self, X))
        if len(self.classes_) == 2:
            scores = np.column_stack([np.zeros(len(scores)), scores])
        counts = self._n_rows * softmax(scores, axis=1) + 1
        return counts / (self._n_rows + len(self.classes_))

    def explain(self, X: Any, y: Any) -> Explanation:
        """The suspect training rows with their reasons, and what the defence changed.

        `X` and `y` must be those that were given to `fit`, in the same order. The
        model does not store them.
        """
        check_is_fitted(self, "_findings", msg=_FIT_FIRST.format("reasons"))
        X = _input.new_rows(self, X)
        scores = self._scores(X)
        if not self._was_fitted_to(scores, np.ravel(y)):
            raise ValueError(
                "explain needs the same rows and labels that were given to fit, in "
                "the same order."
            )
        return _explain.explain(X, _loss.answers(scores), self._findings)

    def _scores(self, X: Any) -> np.ndarray:
        return X @ self.coef_.T + self.intercept_

    def _keep(self, findings: Findings, n_given: int) -> None:
        """Set the fitted attributes, for a table of `n_given` rows."""
        self._findings = findings
        self._n_rows = len(findings.positions)
        self.coef_ = findings.coef
        self.intercept_ = findings.intercept
        self.n_iter_ = findings.fit.n_steps
        self.weights_ = np.zeros(n_given)
        self.weights_[findings.positions] = findings.fit.trust
        judged = ~findings.vouched
        self.suspicion_ = np.full(n_given, findings.suspicion.min() - 1)
        self.suspicion_[findings.positions[judged]] = findings.suspicion[judged]

    def _was_fitted_to(self, scores: np.ndarray, y: np.ndarray) -> bool:
        """Whether rows with these scores and labels are the training rows."""
        findings = self._findings
        if not len(scores) == len(y) == len(self.weights_):
            return False
        labels = self.classes_[findings.labels]
        first_scores = scores[findings.positions, 0]
        same_labels = np.array_equal(y[findings.positions], labels)
        return same_labels and np.allclose(first_scores, self._first_scores, atol=1e-4)


def _warn(findings: Findings, scores: np.ndarray, settings: Settings) -> None:
    """Say what is wrong with a finished fit, given the training rows' scores."""
    if findings.fit.n_steps >= settings.max_iter:
        warnings.warn(
            f"The solver reached max_iter={settings.max_iter} before it converged. "
            "Raise max_iter to let it finish.",
            ConvergenceWarning,
            stacklevel=3,
        )
    if np.ptp(_loss.answers(scores)) == 0:
        warnings.warn(
            "The model gives the same answer to every training row. If one class is "
            "rare, rank rows by predict_proba, or set class_weight='balanced'.",
            stacklevel=3,
        )
    distrusted = np.mean(findings.fit.trust < 0.5)
    if distrusted >= _tuning.NEARLY * settings.dirty:
        warnings.warn(
            f"The model distrusts {distrusted:.1%} of the rows, and max_dirty is "
            f"{settings.dirty:g}, so there may be more bad rows than it allows for. "
            "Inspect the rows with the highest suspicion_, or raise max_dirty.",
            stacklevel=3,
        )
