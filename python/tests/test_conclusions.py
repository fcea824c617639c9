import io
import pickle
import warnings
from pathlib import Path

import bimonotone as bm
import numpy as np
import pandas as pd
import pytest
from bimonotone.sklearn import DensityEstimator
from matplotlib.figure import Figure
from pypdf import PdfReader
from scipy import integrate
from sklearn.base import clone
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

CARS = pd.read_csv(Path(__file__).parents[2] / "docs" / "cars.csv")


@pytest.fixture(scope="module")
def density():
    return bm.fit(CARS)


def test_a_fit_starts_from_another():
    points = np.random.RandomState(2).normal(size=(60, 2)) @ [[1, 0.5], [0, 1]]
    weights = np.linspace(1, 1.2, 60)
    cold, warm = (bm.fit(points, weights=weights, start=start) for start in [None, bm.fit(points)])
    assert warm.converged and warm.report["rounds"] < cold.report["rounds"]
    assert warm.mean_log_likelihood == pytest.approx(cold.mean_log_likelihood, abs=1e-6)
    with pytest.raises(bm.InputError, match="start must be a fit"):
        bm.fit(points, start="cars.json")


def test_probabilities_are_vectorised(density):
    levels, speeds = np.array([[0.1], [0.9]]), np.array([10.0, 15.0, 20.0])
    curves = density.conditional_ppf(levels, speeds, given="speed")
    assert curves.shape == (2, 3)
    lowest = density.conditional_ppf(0, 15)
    mass, _ = integrate.quad(lambda y: density.conditional_pdf([15, y]), lowest, curves[1, 1], limit=200)
    assert mass == pytest.approx(0.9, abs=1e-6)
    assert density.marginal_cdf(density.marginal_ppf(levels, "dist"), 1) == pytest.approx(levels)
    draws = density.rvs(100_000, random_state=1)
    assert density.cdf({"dist": [40], "speed": [15]}) == pytest.approx(
        (draws <= [15, 40]).all(axis=1).mean(), abs=0.005
    )
    assert (density.pdf(draws) >= density.region(0.8).threshold).mean() == pytest.approx(0.8, abs=0.005)
    assert np.isnan(
        [density.marginal_ppf(2), density.conditional_ppf(0.5, 99), density.cdf([np.nan, 1])]
    ).all()


def test_the_smoothed_estimate_restores_the_variances(density):
    smoothed = pickle.loads(pickle.dumps(density.smoothed()))
    assert density.sample_cov == pytest.approx(CARS.cov().to_numpy())
    assert np.diag(smoothed.cov) == pytest.approx(CARS.var().to_numpy())
    assert density.logpdf([40, 0]) == -np.inf < smoothed.logpdf([40, 0])
    assert smoothed.draw(quantiles=[0.5]).render("pdf").startswith(b"%PDF")


def test_matplotlib_gets_the_regions_and_the_dots(density):
    ax = density.plot(Figure().subplots(), masses=[0.8], quantiles=[0.5], title="$cars", xlim=(0, 30))
    assert ax.patches[1].get_xy()[:-1] == pytest.approx(density.region(0.8).polygon)
    speeds, medians = ax.lines[0].get_data()
    assert medians == pytest.approx(density.conditional_ppf(0.5, speeds))
    dots = ax.collections[1]
    sizes = dict(zip(map(tuple, dots.get_offsets().round(6).tolist()), dots.get_sizes(), strict=True))
    assert sizes[13, 34] == pytest.approx(2 * sizes[4, 2]) and len(sizes) == 49
    assert (ax.get_xlabel(), ax.get_title(), ax.get_xlim()) == ("speed", "$cars", (0, 30))
    ax.figure.draw_without_rendering()
    with pytest.raises(TypeError, match="masses"):
        density.draw(mass=0.5)


def test_the_estimator_follows_scikit_learn():
    estimator = clone(DensityEstimator("log-concave", tolerance=1e-4))
    assert np.isfinite(cross_val_score(estimator, CARS, cv=KFold(3))).all()
    scaled = make_pipeline(StandardScaler(), estimator).fit(CARS).score_samples(CARS)
    plain = clone(estimator).fit(CARS)
    assert scaled == pytest.approx(plain.score_samples(CARS) + np.log(CARS.std(ddof=0)).sum(), abs=0.02)
    assert plain.sample(1, random_state=0).shape == (1, 2)


def test_the_estimator_works_by_position():
    frame = CARS.set_axis(["y", "x"], axis=1)
    estimator, plain = DensityEstimator().fit(frame), DensityEstimator().fit(CARS.to_numpy())
    assert list(estimator.feature_names_in_) == ["y", "x"] and not hasattr(plain, "feature_names_in_")
    with pytest.warns(UserWarning, match="feature names"):
        assert estimator.score(frame) == estimator.score(frame.to_numpy()) == plain.score(CARS.to_numpy())
    assert (estimator.sample(5, 1) == plain.sample(5, 1)).all()
    for wrong, cause in [(frame[["x", "y"]], "order"), (frame.where(frame > 4), "NaN")]:
        with pytest.raises(ValueError, match=cause):
            estimator.score(wrong)
    exact, weights = estimator.set_params(smooth=False), pd.Series([2, 0], index=[7, 3])
    rows = pd.DataFrame({"y": [15, 99], "x": [40, 0]})
    assert exact.score(rows, sample_weight=weights) == 2 * exact.score(rows[:1])


def test_the_estimator_passes_the_checks_that_two_columns_allow():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        results = check_estimator(DensityEstimator("log-concave"), on_fail=None)

    def causes(error):
        return "" if error is None else str(error) + causes(error.__cause__ or error.__context__)

    failed = {
        found["check_name"]: causes(found["exception"]) for found in results if found["status"] == "failed"
    }
    assert {name: cause for name, cause in failed.items() if "two columns" not in cause} == {}
    assert sum(found["status"] == "passed" for found in results) >= 15


def test_matplotlib_tells_the_curves_apart(density):
    ax = density.plot(Figure().subplots(), quantiles=[0.9, 0.1, 0.5])
    key = ax.get_legend()
    assert len({line.get_color() for line in key.get_lines()}) == 3
    for sample, label in zip(key.get_lines(), key.get_texts(), strict=True):
        [curve] = [line for line in ax.lines if line.get_color() == sample.get_color()]
        speeds, values = curve.get_data()
        assert values == pytest.approx(density.conditional_ppf(float(label.get_text()[4:]), speeds))


def test_text_in_a_pdf_is_text(density):
    pdf = PdfReader(io.BytesIO(density.draw(quantiles=[0.5], title="Größe (速度)").render("pdf")))
    assert all(text in pdf.pages[0].extract_text() for text in ["Größe (速度)", "q = 0.5", "dist", "95%"])


def test_both_models_come_in_one_call():
    both = bm.fit_both(CARS, columns=["speed", "dist"])
    assert [fit.mean_log_likelihood for fit in both] == pytest.approx([-6.7458727, -6.7410646], abs=1e-5)
    with pytest.raises(bm.InputError, match="two columns as"):
        bm.fit(CARS.speed, CARS.dist)
