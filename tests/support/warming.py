"""Compiles the kernels once, so that no test and no worker process waits for them."""

import subprocess
import sys

_SOLVE = """
import warnings
import greenshop
warnings.simplefilter("ignore", greenshop.ShopWarning)
shop = {shop}
greenshop.solve(shop, evaluations=50, workers=1)
result = greenshop.solve(shop, time_limit=5)
greenshop.replan(shop, result, pick=1, now=0, steady="only", evaluations=9)
"""
_SHOPS = "'small-shop'", "greenshop.generate('week', orders=3, fleets=1, series=True, crew=True)"


def compile_kernels():
    """Those of a plain shop and those of a week, side by side."""
    runs = [subprocess.Popen([sys.executable, "-c", _SOLVE.format(shop=each)]) for each in _SHOPS]
    if {run.wait() for run in runs} != {0}:
        raise RuntimeError("the kernels did not compile")
