"""One self-contained web page about a model, a run, or everything in a file."""

from pymizer_io.plots.report.page import write_report

__all__ = ["write_report"]
