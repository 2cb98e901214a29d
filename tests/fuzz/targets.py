"""The parsers that are fuzzed, by name."""

from fuzz import rds_target

TARGETS = {"rds": rds_target.TARGET}
