"""The parsers that are fuzzed, by name."""

from fuzz import model_target, netcdf_target, rds_target, table_target
from saved_files import damage

TARGETS = {
    "rds": rds_target.TARGET,
    "model": model_target.TARGET,
    "layout": damage.TARGET,
    "netcdf": netcdf_target.TARGET,
    "table": table_target.TARGET,
}
