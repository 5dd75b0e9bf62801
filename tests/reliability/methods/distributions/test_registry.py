"""What must hold for every family. A new family is tested here by being declared."""

import dataclasses
import json

import numpy as np
import pytest
from scipy import integrate, special, stats

from reliability import methods
from reliability.methods import (
    Block,
    Costs,
    Exponential,
    Law,
    Lives,
    Weibull,
    best_age_replacement,
    bounds_of,
    compare,
    fit,
    fit_many,
    law_from_dict,
    spares_demand,
    system_mttf,
)
from reliability.methods.distributions import registry
from reliability.methods.distributions.base.batch import Batch
from reliability.methods.distributions.base.family import Family
from reliability.methods.distributions.base.parameters import SCALE, SHAPE
from reliability.methods.distributions.base.solvers import general_solver
from reliability.methods.distributions.registry import DEFAULT_FAMILIES, FAMILIES, LAWS
from reliability.methods.estimation.bounds.numerical import numerical_bounds
from reliability.methods.estimation.goodness import usual_test
from reliability.methods.replacement.renewal import renewal_function

# Lives that every family can be fitted to, even one with a location.
LIVES = Lives(stats.weibull_min(2, loc=300, scale=500).rvs(25, random_state=3), suspensions=[400, 900, 900])
AGES = np.array([450.0, 700, 1200])

every_family = pytest.mark.parametrize("name", FAMILIES)
every_law = pytest.mark.parametrize("name", LAWS)
every_method = pytest.mark.parametrize("method", ["mle", "rrx", "rry"])


def fitted(name, lives=LIVES, **options):
    return fit(lives, families=[name], **options)[name]


def log_likelihood(law):
    return np.log(law.density(LIVES.failures)).sum() + np.log(law.reliability(LIVES.suspensions)).sum()


def nudged(law, parameter, factor):
    return dataclasses.replace(law, **{parameter.name: getattr(law, parameter.name) * factor})


def test_the_default_families_are_the_published_four():
    assert DEFAULT_FAMILIES == ("weibull", "lognormal", "normal", "exponential")


@every_law
def test_its_class_is_public(name):
    assert LAWS[name].__name__ in methods.__all__
    assert getattr(methods, LAWS[name].__name__) is LAWS[name]


@every_family
def test_its_functions_agree_with_each_other(name):
    law = fitted(name).law
    slope = (law.log_reliability(AGES + 1e-3) - law.log_reliability(AGES - 1e-3)) / 2e-3
    in_service = [integrate.quad(law.reliability, 0, age, points=[law.location])[0] for age in AGES]

    assert law.hazard(AGES) == pytest.approx(-slope, rel=1e-5)
    assert law.mean_life_up_to(AGES) == pytest.approx(in_service)
    assert law.age_at(law.reliability(AGES)) == pytest.approx(AGES)
    assert law.mean_life_up_to(np.inf) == pytest.approx(law.mean, rel=1e-3)
    assert (law.mean_life_up_to(0), law.reliability(np.inf)) == (0, 0)
    assert 0 < law.hazard(1e4 * law.mean) < np.inf
    assert law_from_dict(json.loads(json.dumps(law.as_dict()))) == law


@every_family
def test_its_fit_is_the_peak_of_the_likelihood(name):
    found = fitted(name)

    assert found.log_likelihood == pytest.approx(log_likelihood(found.law))
    assert found.aic == pytest.approx(2 * (len(found.law.as_dict()) - 1) - 2 * found.log_likelihood)
    for parameter in found.law.required_parameters():
        for factor in (0.9999, 1.0001):
            assert log_likelihood(nudged(found.law, parameter, factor)) < found.log_likelihood


@every_family
@every_method
@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_time_does_not_change_its_fit(name, method, unit):
    rescaled = Lives(LIVES.failures * unit, LIVES.suspensions * unit)

    ages = fitted(name, rescaled, method=method).law.age_at([0.9, 0.1])

    assert ages / unit == pytest.approx(fitted(name, method=method).law.age_at([0.9, 0.1]), rel=1e-5)


@every_family
def test_a_history_that_cannot_be_fitted_gets_a_status_and_stops_no_other(name):
    histories = [Lives([], [5]), Lives([7, 7]), Lives([1e-300, 1e300]), LIVES]

    no_failure, equal, _extreme, usual = (fits[name] for fits in fit_many(histories, families=[name]))

    assert no_failure.status == "too_few"
    assert equal.status == ("ok" if FAMILIES[name].parameter_count == 1 else "no_maximum")
    assert usual.log_likelihood == pytest.approx(fitted(name).log_likelihood)
    assert fitted(name, Lives([7, 7]), method="rrx").status == "too_few"


@every_family
@pytest.mark.parametrize("method", ["rrx", "rry"])
def test_regression_recovers_a_distribution_from_its_own_quantiles(name, method):
    law = fitted(name).law
    lives = Lives(law.age_at(1 - (np.arange(1, 11) - 0.3) / 10.4))

    fits = fit(lives, families=[name], method=method, ranks="benard")

    assert vars(fits[name].law) == pytest.approx(vars(law), rel=1e-4)
    assert compare(lives, fits, ranks="benard")["fits"][name]["index_of_fit"] == pytest.approx(1)


@pytest.mark.parametrize("name", [name for name, family in FAMILIES.items() if family.test])
def test_its_test_rejects_about_one_true_sample_in_twenty(name):
    samples = fitted(name).law.age_at(np.random.default_rng(1).random((1000, 15)))

    rejected = [usual_test(name, np.sort(sample), judge=True).rejected for sample in samples]

    assert np.mean(rejected) == pytest.approx(0.05, abs=0.025)


@every_law
@pytest.mark.parametrize("method", ["likelihood", "fisher"])
def test_its_bounds_lie_around_the_estimates(name, method):
    law = fitted(name).law

    bounds = bounds_of(law, LIVES, method=method)

    assert list(bounds.parameters()) == [parameter.name for parameter in law.required_parameters()]
    checks = [(pair, getattr(law, parameter)) for parameter, pair in bounds.parameters().items()]
    checks += [(bounds.age_at(0.9), law.age_at(0.9)), (bounds.reliability(700), law.reliability(700))]
    for (low, high), estimate in checks:
        assert low < estimate < high


@every_family
def test_policies_systems_and_spares_take_it(name):
    law = fitted(name).law
    mean = integrate.quad(law.reliability, 0, 50 * law.mean, points=AGES)[0]
    ages = np.linspace(1, 5 * mean, 5000)
    reliability = law.reliability(ages)
    rates = (reliability + 10 * (1 - reliability)) / law.mean_life_up_to(ages)
    failures_by = renewal_function(law, [5 * mean, 6 * mean])

    assert best_age_replacement(law, Costs(planned=1, failure=10)).rate == pytest.approx(
        rates.min(), rel=2e-3
    )
    assert failures_by[1] - failures_by[0] == pytest.approx(1, rel=1e-2)
    assert system_mttf(Block(name="part", law=law)) == pytest.approx(mean, rel=1e-3)
    assert spares_demand(law, 10 * mean) == pytest.approx(10, rel=1e-5)


@every_law
def test_the_general_solver_finds_the_same_fit_from_a_poor_guess(name):
    law = guess = fitted(name).law
    for parameter in law.required_parameters():
        guess = nudged(guess, parameter, 1.5)

    estimates = general_solver(lambda lives: guess)(Batch.of([LIVES]))

    assert np.concatenate(estimates.parameters) == pytest.approx(dataclasses.astuple(law), rel=1e-6)


@pytest.mark.parametrize("name", ["weibull", "lognormal", "normal"])
@pytest.mark.parametrize("method", ["likelihood", "fisher"])
def test_numerical_bounds_agree_with_those_from_exact_derivatives(name, method):
    law = fitted(name).law
    exact = bounds_of(law, LIVES, method=method, confidence=0.9)

    numerical = numerical_bounds(law, LIVES, method, special.ndtri(0.95))

    for parameter, pair in exact.parameters().items():
        assert numerical.parameters()[parameter] == pytest.approx(pair, rel=1e-4)
    # Fisher-matrix bounds depend on the scale on which they are taken, and only the Weibull's is the same in both.
    if method == "likelihood" or name == "weibull":
        assert np.array(numerical.age_at([0.9, 0.5])) == pytest.approx(
            np.array(exact.age_at([0.9, 0.5])), rel=1e-4
        )
        assert np.array(numerical.reliability(AGES)) == pytest.approx(
            np.array(exact.reliability(AGES)), rel=1e-3
        )


class TestAHalfDeclaredFamily:
    weibull = FAMILIES["weibull"]

    @pytest.mark.parametrize("missing", [each.name for each in dataclasses.fields(Family)][:-1])
    def test_no_part_of_the_declaration_may_be_left_out(self, missing):
        parts = {name: value for name, value in vars(self.weibull).items() if name != missing}

        with pytest.raises(TypeError, match=missing):
            Family(**parts)

    def test_its_class_needs_every_method(self):
        class Unfinished(Law):
            family, parameters = "unfinished", ()

        with pytest.raises(TypeError, match=r"Unfinished must define .*hazard"):
            dataclasses.replace(self.weibull, law=Unfinished)

    def test_its_class_cannot_inherit_another_familys_name(self):
        class Nameless(Exponential):
            pass

        with pytest.raises(TypeError, match="must set `family`"):
            dataclasses.replace(self.weibull, law=Nameless)

    def test_its_parameters_must_be_its_fields(self):
        class Mismatched(Weibull):
            family, parameters = "mismatched", (SCALE, SHAPE)

        with pytest.raises(TypeError, match="one field for each"):
            dataclasses.replace(self.weibull, law=Mismatched)

    def test_it_needs_a_way_to_find_bounds(self):
        with pytest.raises(TypeError, match="needs `location_scale`"):
            dataclasses.replace(FAMILIES["exponential"], location_scale=None)

    def test_its_name_must_be_new_and_must_lead_to_its_class(self):
        with pytest.raises(TypeError, match="two families are named weibull"):
            registry.families_by_name([self.weibull, self.weibull])
        with pytest.raises(TypeError, match=r"Weibull\.family must be the name"):
            registry.families_by_name([dataclasses.replace(self.weibull, name="misspelt")])

    def test_it_cannot_give_a_parameters_name_a_second_meaning(self):
        class Clashing(Weibull):
            parameters = (dataclasses.replace(SHAPE, label="other"),)

        with pytest.raises(TypeError, match="existing parameter named shape"):
            registry.parameters_by_name([Weibull, Clashing])
