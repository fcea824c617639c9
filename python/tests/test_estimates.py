import pickle
from pathlib import Path

import bimonotone as bm
import numpy as np
import pandas as pd
import pytest
from bimonotone.sklearn import MixtureEstimator
from matplotlib.figure import Figure
from scipy import integrate, stats

ROOT = Path(__file__).parents[2]
GEYSER = pd.read_csv(ROOT / "docs" / "faithful.csv")
WAITING = GEYSER["waiting"]


@pytest.fixture(scope="module")
def mixture():
    return bm.fit(GEYSER, "log-concave", components=2)


@pytest.mark.filterwarnings("ignore:the data look like")
@pytest.mark.parametrize(
    "data", [WAITING, WAITING.to_numpy(), list(WAITING), GEYSER[["waiting"]], WAITING.to_numpy()[:, None]]
)
def test_one_variable_comes_in_any_container(data):
    # The likelihood and the median are those of R's logcondens.
    fit = bm.fit(data)
    assert (fit.mean_log_likelihood, fit.ppf(0.5)) == pytest.approx((-3.85345953, 72.662921), rel=1e-5)
    assert fit.logpdf(data).mean() == pytest.approx(fit.mean_log_likelihood)
    assert fit.logpdf(fit.knots) == pytest.approx(fit.log_density)
    assert fit.rvs(5).shape == (5,) and np.ndim(fit.pdf(70)) == 0
    assert np.diff(fit.cdf(fit.region(0.5).intervals[0])) == pytest.approx(0.5)


def test_a_smoothed_cdf_has_its_stated_accuracy():
    fit = bm.fit([[0, 0], [1, 0], [0, 1], [1, 1]]).smoothed()
    # Each variable is uniform, plus a normal one with the variance 1/3 - 1/12.
    exact = [integrate.quad(lambda t, x=x: stats.norm.cdf(x - t, scale=0.5), 0, 1)[0] for x in (0.2, 1.3)]
    assert fit.cdf([0.2, 1.3]) == pytest.approx(exact[0] * exact[1], abs=1e-5)
    assert fit.marginal_ppf(exact[0]) == pytest.approx(0.2, abs=1e-5)
    assert fit.conditional_ppf(exact[1], at=3) == pytest.approx(1.3, abs=1e-4)


def test_logarithms_are_answered_in_the_units_of_the_data():
    cars = pd.read_csv(ROOT / "docs" / "cars.csv")
    logged, plain = bm.fit(cars, log=("speed", "y")), bm.fit(np.log(cars))
    assert logged.logged == (True, True)
    assert logged.pdf([15, 40]) == pytest.approx(plain.pdf(np.log([15, 40])) / 600, rel=1e-2)
    assert logged.conditional_ppf(0.9, at=20) == pytest.approx(
        np.exp(plain.conditional_ppf(0.9, at=np.log(20))), rel=1e-2
    )
    assert (logged.pdf([0, 40]), logged.cdf([-1, 40])) == (0, 0)
    axes = logged.plot(Figure().add_subplot())
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    assert np.asarray(axes.collections[-1].get_offsets()).min(axis=0) == pytest.approx(cars.min())
    with pytest.raises(bm.InputError, match=r"row 1.*no logarithm.*drop log"):
        bm.fit([1, 0, 3], log="x")


def test_a_mixture_is_the_sum_of_its_components(mixture, tmp_path):
    parts = np.array(
        [
            share * part.pdf(GEYSER)
            for share, part in zip(mixture.proportions, mixture.components, strict=True)
        ]
    )
    assert mixture.pdf(GEYSER) == pytest.approx(parts.sum(axis=0))
    assert mixture.memberships(GEYSER) == pytest.approx((parts / parts.sum(axis=0)).T)
    assert (mixture.classify(GEYSER) == (GEYSER["eruptions"] > 3)).mean() > 0.98
    assert mixture.classify([9, 9]) == -1 and mixture.history[-1] == mixture.mean_log_likelihood
    assert [part.shape[1] for part in mixture.region(0.5).polygons] == [2, 2]
    assert len(mixture.plot(Figure().add_subplot(), quantiles=[0.5]).patches) == 4
    mixture.save(tmp_path / "fit.json")
    for again in [bm.load_fit(tmp_path / "fit.json"), pickle.loads(pickle.dumps(mixture))]:
        assert np.array_equal(again.rvs(9, 1), mixture.rvs(9, 1))


def test_a_stored_pickle_of_a_smoothed_mixture_opens():
    smoothed = pickle.loads(Path(__file__).with_name("mixture.pickle").read_bytes())
    assert smoothed.names == ("eruptions",) and smoothed.mean == pytest.approx(
        GEYSER["eruptions"].mean(), rel=1e-3
    )
    assert list(smoothed.classify([0, 9])) == [0, 1]


def test_the_mixture_estimator_predicts():
    X = GEYSER[["eruptions"]]
    estimator = MixtureEstimator().fit(X)
    assert (estimator.predict(X) == (X["eruptions"] > 3)).mean() > 0.98
    assert estimator.predict_proba(X).sum(axis=1) == pytest.approx(1)
    assert estimator.sample(3).shape == (3, 1)
    assert estimator.score(X) > MixtureEstimator(1).fit(X).score(X) + 50


def test_the_geyser_is_not_log_concave():
    assert bm.log_concavity_test(GEYSER, seed=1).pvalue < 1e-6
    with pytest.warns(bm.Note, match="components=2"):
        bm.fit(GEYSER, columns="eruptions")
