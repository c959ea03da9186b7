"""What is known of a problem without a solver: counting bounds, loads, symmetry and horizons.

May import `runs`. docs/proofs.md has the reason for each.
"""
