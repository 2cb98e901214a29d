"""The time loop in numba. The numpy engine states the science; this is tested against it.

availability   whether the loop is ready, without importing numba
runs           a schedule as calls to the loop
packing, bands a model as the arrays of `layout`
loop           steps in time, from rates, predation, transport and resource
taping, taped_loop   the same for a model with an extension's equations
blocks, sliding, fourier, simd, floats     the arithmetic underneath
"""
