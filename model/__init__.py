"""The shop, its integer form, results and the checker.

Imports no other folder. From the top: `rework`, `validation`, `problem`, `checker`, `results`,
`rules`, `shop`, `objectives` and `errors`; each imports only those after it.
"""
