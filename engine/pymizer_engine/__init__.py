"""The size-spectrum equations: arrays in, arrays out. Private to pymizer-io; use `pymizer_io`."""
