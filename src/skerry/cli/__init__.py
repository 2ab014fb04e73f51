"""The command line: a thin front over the studies and the reports."""

from skerry.cli.commands import main

__all__ = ["main"]
