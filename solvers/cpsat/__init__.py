"""The CP-SAT interval model and its relaxations."""
