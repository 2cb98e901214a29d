"""Where the compiled loop keeps everything.

Arrays of one shape are stacked, and a constant here names each layer: numba passes every array as
seven or more words, so forty separate ones would slow both calls and compilation. Rows are padded
to whole vectors, with values that give zero rates.
"""

from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pymizer_engine.equations.tracing import BY_VECTOR, ONE_BY_ONE
from pymizer_engine.kernels import NOISE_FLOOR
from pymizer_engine.model import Array

Integers = NDArray[np.intp]

# by_size[layer, species, w]. The model's own arrays come first.
SEARCH_VOL, INTAKE_MAX, METAB, PSI, EXT_ENCOUNTER, EXT_MORT, EXT_DIFFUSION = range(7)
# What temperature and fishing make of them.
SEARCH_TO_EAT, SEARCH_TO_KILL, EXT_ENCOUNTER_NOW, METAB_NOW, OTHER_MORT = range(7, 12)
N, N_TRIAL, N_HALFWAY = range(12, 15)
PREY, FOUND, HUNGER, E_REPRO, HUNTING, PRED_RATE, LOWER, DIAGONAL, UPPER = range(15, 24)
# Each rate that a second-order step averages is followed by its value at the end of the step.
GROWTH, MORT, DIFFUSION = range(24, 30, 2)
CHI = 30  # the last step's limiter at each bin's lower face; negative before the first step
SIZE_LAYERS = 31

# by_full_size[layer, w_full]. The first three are over w alone.
DW, PER_DW, FACE_DISTANCE, BIN_MASS, BIN_MASS_SQUARED, RESOURCE_RATE, RESOURCE_CAPACITY = range(7)
N_PP, N_PP_TRIAL, RESOURCE_MORT = range(7, 10)
FULL_SIZE_LAYERS = 11

# by_species[layer, species]
ALPHA, EATS_RESOURCE, EGGS_PER_GRAM, RDD_FIRST, RDD_SECOND, RDD = range(6)
SPECIES_LAYERS = 7

# bins[layer, species]. A species has no fish from FISH_END up, which is REACH in whole vectors,
# and eats nothing from PREY_END up in w_full.
EGG, TOP, FISH_END, REACH, PREY_END = range(5)

# The first axis of the kernels' arrays.
FOR_ENCOUNTER, FOR_PREDATION, FOR_DIFFUSION = range(3)

# Choices, each in the order of its names.
METHODS = ("euler", "predictor_corrector", "tr_bdf2")
EULER, PREDICTOR_CORRECTOR, TR_BDF2 = range(3)
FLUXES = ("upwind", "van_leer", "centred")
UPWIND, VAN_LEER, CENTRED = range(3)
RECRUITMENTS = ("BevertonHoltRDD", "RickerRDD", "SheperdRDD", "noRDD", "constantRDD")
BEVERTON_HOLT, RICKER, SHEPERD, NO_RDD, CONSTANT_RDD = range(5)
RESOURCES = ("resource_semichemostat", "resource_logistic", "resource_constant", "prescribed")
SEMICHEMOSTAT, LOGISTIC, CONSTANT_RESOURCE, PLANKTON = range(4)
DIRECT, FOURIER, FULL = range(3)

# An instruction of the taped loop is its operation, a detail, and the three lengths that it runs over;
# then, for its result and up to three arguments, the place in memory and the step along each length.
OPERATIONS = (
    *(*BY_VECTOR, "multiply_multiply", "multiply_add", "copy"),
    *(*ONE_BY_ONE, "gather", "timed", "effort", "dot", "recurrence", "matmul"),
    *("over_prey", "over_prey_for_diffusion", "over_predators", "get", "put", "recruit", "move"),
)
INSTRUCTION = 21
FIRST_FREE = 24  # memory starts with a spare vector for each argument

_CACHE_LINE = 8  # doubles
GROUP = 4  # species are padded to a multiple of this, and mixed by the interaction matrix this many at once


class Work(NamedTuple):
    """A model with its state and scratch space."""

    by_size: Array
    by_full_size: Array
    by_species: Array
    bins: Integers
    n_species: int
    n_sizes: int
    n_full_sizes: int
    resource_end: int  # there is no resource from this bin up, and never will be
    flux: int
    recruitment: int
    resource: int
    spreads: bool  # whether anything can move down the spectrum
    predation_diffusion: bool
    bin_average: bool
    limiter_memory: bool
    constant_eggs: bool
    # The rates wait on the cache more than on arithmetic, so no layer is read that need not be.
    has_ext_encounter: bool
    search_to_kill: int


class Sums(NamedTuple):
    """The predation kernels, in the form that `method` needs."""

    method: int
    values: Array  # kernel, species, then its blocks (DIRECT) or transform (FOURIER); or phi (FULL)
    spans: Integers  # kernel (predator size if FULL), species, then the first offset and the count of taps
    roots: Array  # of unity, for FOURIER: real and imaginary parts
    floor: float = NOISE_FLOOR  # a smaller sum counts as 0; for diffusion, only a negative one


class Scratch(NamedTuple):
    """Space for one species' sum against its kernel."""

    line: Array  # w_full three times over, since R's convolution is circular; the true period is the second
    values: Array  # of the line's blocks
    products: Array  # of blocks; zero between sums
    ring: Array  # what is transformed, or the values of a species' own blocks


class Warmth(NamedTuple):
    """Temperature's factors by row, realm and species, and which rates they act on."""

    aerobic: Array
    metabolic: Array
    presence: Array  # realm by species by w
    on_search: bool
    on_other_food: bool
    on_predation: bool
    on_metabolism: bool


def aligned(*shape: int) -> Array:
    """Zeros that start on a cache line, so that no vector of a padded row lies across two."""
    spare = np.zeros(prod(shape) + _CACHE_LINE)
    skip = -(spare.ctypes.data // 8) % _CACHE_LINE
    return spare[skip : skip + prod(shape)].reshape(shape)


def aligned_copy(array: Array, width: int | None = None) -> Array:
    """A copy whose rows are padded with zeros to `width`."""
    wide = aligned(*array.shape[:-1], width or array.shape[-1])
    wide[..., : array.shape[-1]] = array
    return wide
