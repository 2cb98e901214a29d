"""The feeding parameters with which fish grow and feed as their other parameters imply."""

from pymizer_engine.model import BySpecies


def intake_for_growth(
    w_min: BySpecies, w_mat: BySpecies, age_mat: BySpecies, n: BySpecies, alpha: BySpecies, surplus: BySpecies
) -> BySpecies:
    """The h with which dw/dt = alpha (f0 - fc) h w^n leads from egg to maturity in age_mat years."""
    return (w_mat ** (1 - n) - w_min ** (1 - n)) / age_mat / (1 - n) / alpha / surplus


def metabolism_for_critical_level(
    fc: BySpecies, alpha: BySpecies, h: BySpecies, w_mat: BySpecies, n: BySpecies, p: BySpecies
) -> BySpecies:
    """The ks that uses up all that a fish of size w_mat assimilates at feeding level fc."""
    return fc * alpha * h * w_mat ** (n - p)


def search_volume_for_level(f0: BySpecies, h: BySpecies, food: BySpecies) -> BySpecies:
    """The gamma that gives feeding level f0 where a gamma of 1 encounters `food` w^n."""
    return h / food * (f0 / (1 - f0))
