"""An error inside a user's function is reported once, however it was reached."""

import traceback

import pytest

import pymizer_io as mz


def with_rate(params, rate, function):
    mz.register_function(function.__name__, function)
    return mz.set_rate_function(params, rate, function.__name__)


@pytest.mark.parametrize("call", [mz.get_encounter, mz.project])
def test_a_function_that_calls_itself_through_a_getter(call):
    def circular_encounter(params):
        return 2 * mz.get_encounter(params)

    with pytest.raises(mz.MizerError, match=r"calls itself without end.*mizer_encounter") as caught:
        call(with_rate(mz.example(), "Encounter", circular_encounter))
    assert str(caught.value).count("circular_encounter") == 1
    assert "".join(traceback.format_exception(caught.value)).count('File "') < 30


def test_only_the_function_that_failed_is_named():
    def broken_encounter(params, t):
        return params.raw.search_vol * (1 / (1 - int(t)))

    def innocent_mort(params, t):
        return mz.get_encounter(params, t=t)

    params = with_rate(with_rate(mz.example(), "Encounter", broken_encounter), "FMort", innocent_mort)
    with pytest.raises(mz.MizerError, match=r'^The function "broken_encounter".*ZeroDivisionError') as caught:
        mz.get_f_mort(params, t=1)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
