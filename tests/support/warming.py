"""Compiles the kernels once, so that no test and no worker process waits for them."""

import subprocess
import sys

_SOLVE = """
import warnings
import greenshop
warnings.simplefilter("ignore", greenshop.ShopWarning)
shop = {shop}
greenshop.solve(shop, evaluations=50, workers=1)
greenshop.solve(shop, time_limit=2)
{more}
"""
_WEEK = "greenshop.generate('week', orders=3, fleets=1, series=True, crew=True)"
_CREWED = "greenshop.generate('week', orders=30, crew=True)"


def compile_kernels():
    """Those of a plain shop and those of a week, side by side."""
    plain = _SOLVE.format(shop="'small-shop'", more="")
    week = _SOLVE.format(shop=_WEEK, more=f"greenshop.solve({_CREWED}, time_limit=1)")
    runs = [subprocess.Popen([sys.executable, "-c", program]) for program in (plain, week)]
    if {run.wait() for run in runs} != {0}:
        raise RuntimeError("the kernels did not compile")
