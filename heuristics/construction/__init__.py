"""First plans and repairs, in plain Python so that they wait for no compiler.

May import `model`.
"""
