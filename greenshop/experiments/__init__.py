"""Many runs at once: a benchmark folder, or methods side by side.

May import `api` and all below it.
"""
