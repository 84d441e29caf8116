import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

from tailscope.distributions.families import FAMILIES
from tailscope.distributions.simulation import simulate

PAIRS = [key for key, family in FAMILIES.items() if family.dimension == 2]


def truth(family, **options):
    return simulate(family, size=1, **options).truth


@pytest.mark.parametrize("family", [key for key in PAIRS if key not in ("gaussian", "student_t")])
def test_agrees_with_evd(family, reference):
    figures = reference("evd")["bivariate_on_unit_frechet"]
    parameters = dict(figures[family])
    cdf, pdf = parameters.pop("cdf"), parameters.pop("pdf")
    parameters.update(zip(("psi1", "psi2"), parameters.pop("psi", ()), strict=False))
    model = truth(family, margins="frechet", **parameters)
    assert model.cdf(*figures["point"]) == pytest.approx(cdf, abs=1e-8)
    assert model.pdf(*figures["point"]) == pytest.approx(pdf, abs=1e-8)


@pytest.mark.parametrize("rho", [-0.9, 0, 0.7, 0.95])
@pytest.mark.parametrize(("x", "y"), [(0.3, -0.2), (-1, -2), (2, 1), (0, 4), (3, 3)])
def test_elliptical_survival_is_the_integral_of_the_conditional(rho, x, y):
    spread = np.sqrt(1 - rho**2)
    normal, student = (
        truth("gaussian", margins="standard", rho=rho),
        truth("student_t", margins="standard", rho=rho),
    )

    def of_normal(first):
        return normal.margins[0].pdf(first) * normal.margins[0].sf((y - rho * first) / spread)

    def of_student(first):
        stretch = spread * np.sqrt((4 + first**2) / 5)
        return student.margins[0].pdf(first) * stats.t.sf((y - rho * first) / stretch, 5)

    for model, integrand in ((normal, of_normal), (student, of_student)):
        expected = quad(integrand, x, np.inf, epsabs=0, epsrel=1e-7)[0]
        assert model.sf(x, y) == pytest.approx(expected, rel=1e-5, abs=0)


def test_student_isoline_is_that_of_cooley_et_al():
    curve = truth("student_t", margins="standard").curve(0.001)
    heights = np.interp([0, 3, 4, 4.5, 5, 5.63], *curve.T)
    assert heights == pytest.approx([7.09, 6.82, 6.58, 6.38, 6.12, 5.63], abs=0.03)


@pytest.mark.parametrize("family", PAIRS)
def test_density_is_the_mixed_derivative(family):
    model, step = truth(family), 1e-3
    x, y = np.array([0.9, 1.2, 2.5]), np.array([1.0, 1.7, 2.0])
    corners = sum(i * j * model.sf(x + i * step, y + j * step) for i in (-1, 1) for j in (-1, 1))
    assert model.pdf(x, y) == pytest.approx(corners / (2 * step) ** 2, rel=1e-3)


@pytest.mark.parametrize("family", PAIRS)
@pytest.mark.parametrize("p", [0.5, 1e-3, 1e-8])
def test_curve_has_its_probability(family, p):
    model = truth(family)
    curve = model.curve(p)
    assert model.sf(*curve.T) == pytest.approx(p, rel=1e-6, abs=0)
    assert (np.diff(curve, axis=0) * [1, -1] >= 0).all()


@pytest.mark.parametrize("family", [key for key in PAIRS if key != "gaussian"])
def test_spectral_functions_agree_with_each_other_and_with_chi(family):
    model = truth(family)
    spectral = model.spectral
    assert spectral.cdf(0.8) - spectral.cdf(0.3) == pytest.approx(quad(spectral.pdf, 0.3, 0.8)[0])
    assert spectral.pickands(0.7) == pytest.approx(0.3 + 2 * quad(spectral.cdf, 0, 0.7)[0])
    assert spectral.pickands([0, 1]) == pytest.approx([1, 1])
    assert model.chi_at(1 - 1e-9) == pytest.approx(model.chi, abs=1e-3)
    assert model.eta == 1


def test_logistic_density_is_the_papers():
    w, alpha = np.linspace(0.05, 0.95, 7), 0.4
    sums = w ** (-1 / alpha) + (1 - w) ** (-1 / alpha)
    expected = (1 / alpha - 1) / 2 * (w * (1 - w)) ** (-1 - 1 / alpha) * sums ** (alpha - 2)
    assert truth("logistic").spectral.pdf(w) == pytest.approx(expected)


def test_an_angle_near_one_means_that_x_alone_is_extreme():
    spectral = truth("asymmetric_logistic", psi1=0.2, psi2=0.9).spectral
    assert [spectral.cdf(0), 1 - spectral.cdf(1 - 1e-12)] == pytest.approx([0.05, 0.4])


@pytest.mark.parametrize("rho", [-0.3, 0.0, 0.7])
def test_gaussian_adf_is_the_rate_of_decay_along_a_ray(rho):
    model, w = truth("gaussian", margins="exponential", rho=rho), np.array([0.2, 0.4, 0.5])
    rate = np.log(model.sf(80 * w, 80 * (1 - w)) / model.sf(100 * w, 100 * (1 - w))) / 20
    assert model.adf(w) == pytest.approx(rate, rel=0.02)
    assert model.adf([0, 1]).tolist() == [1, 1]
    assert (model.chi, model.eta) == pytest.approx((0, (1 + rho) / 2))


def test_logistic_at_one_is_independent():
    model = truth("logistic", alpha=1)
    assert (model.chi, model.eta, model.chi_at(0.9), model.chi_bar_at(0.9)) == pytest.approx((0, 0.5, 0, 0))
