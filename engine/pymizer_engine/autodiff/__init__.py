"""The engine's own source, run on JAX. `foreign` is all that the rest imports, and it needs no JAX."""
