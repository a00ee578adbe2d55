import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import biso_viz as bv

sizes = st.floats(0, 30).map(lambda power: 2**power)
scales = st.floats(-15, 15).map(lambda power: 2**power)


def r_f(n, d, z):
    terms = (
        n * d ** (1 / 6) / z ** (1 / 3),
        n**0.75 * d**0.25 / z**0.5,
        n * d**0.5,
        n ** (2 / 3) * d**0.5 / z ** (1 / 3),
    )
    return z**2 * (min(terms) + n)


@given(sizes, sizes, scales, scales)
def test_the_rates_are_the_papers_formulas(n, d, z, lam):
    def close(rate, formula, ceiling=n * d):
        return rate.value == pytest.approx(min(formula, ceiling), rel=1e-9)

    assert close(bv.minimax_rate(n, d, z), r_f(n, d, z))
    partial = r_f(n, d, z / lam**0.5) + n * math.exp(-2 * lam) / lam
    assert close(bv.minimax_rate(n, d, z, lam), partial)
    least = min((n / z) ** (2 / 3) * d ** (1 / 3), n * d ** (1 / 6) / z ** (1 / 3), n * d**0.5)
    assert close(bv.oblivious_rate(n, d, z), z**2 * (least + n))
    assert close(bv.row_sums_rate(n, d, z), z**2 * n * d**0.5)
    least = min((n * d / lam) ** 0.5, n * d / (lam * max(n, d)) ** (2 / 3), n * d / lam)
    assert close(bv.matrix_rate(n, d, lam=lam), least + n / lam)
    least = min(d ** (1 / 6) / lam ** (5 / 6), d**0.5 / lam)
    assert close(bv.max_loss_rate(d, lam=lam), least, d)
    assert close(bv.blocks_max_loss_rate(d, lam=lam), d**0.25 / lam**0.75, d)


@pytest.mark.parametrize(
    ("n", "permutation", "matrix"),
    [
        (2**5, (1, 1 / 6), (1, 1 / 3)),
        (2**20, (3 / 4, 1 / 4), (1 / 2, 1 / 2)),
        (2**40, (1, 0), (1, 0)),
    ],
)
def test_the_table_of_figure_1(n, permutation, matrix):
    for rate, powers in (
        (bv.minimax_rate(n, 2**30), permutation),
        (bv.matrix_rate(n, 2**30), matrix),
    ):
        assert (rate.active.a, rate.active.b) == powers


@pytest.mark.parametrize(
    ("point", "term"),
    [
        ((100, 100, 1e-3), "row sums"),
        ((128, 16, 1 / 16), "low noise"),
        ((100, 100, 0, 0.5), "unseen cells"),
        ((100, 100, 1, 0.001), "random order"),
        ((10, 1e6, 1, 2e-6), "many experts"),
        ((10, 1e6, 1, 1e-4), "intermediate"),
        ((10, 1e6, 1, 1e-2), "few experts"),
    ],
)
def test_the_regimes_that_the_paper_discusses(point, term):
    assert bv.minimax_rate(*point).term == term


@given(sizes, sizes, scales)
def test_no_bound_is_below_the_minimax_rate_by_more_than_a_constant(n, d, scale):
    assert bv.minimax_rate(n, d, scale).value <= 2.001 * bv.oblivious_rate(n, d, scale).value
    assert bv.minimax_rate(n, d, scale).value <= 2.001 * bv.row_sums_rate(n, d, scale).value
    assert bv.minimax_rate(n, d, scale**-0.5).value <= 2.001 * bv.matrix_rate(n, d, lam=scale).value


def test_full_noiseless_data_leave_no_loss():
    assert bv.minimax_rate(8, 8, 0).value == 0


@pytest.mark.parametrize("point", [(0, 4), (4, math.nan), (4, 4, -1), (4, 4, 1, 0), ("4", 4)])
def test_bad_arguments_are_refused(point):
    with pytest.raises(ValueError, match="must be"):
        bv.minimax_rate(*point)
