"""The time loop in numba. The numpy engine states the science; this is tested against it.

availability   whether the loop is ready, without importing numba
runs           a schedule as calls to the loop
packing, bands a model as the arrays of `layout`
loop           steps in time, from rates, predation, transport and resource
blocks, sliding, fourier, simd, floats     the arithmetic underneath
"""
