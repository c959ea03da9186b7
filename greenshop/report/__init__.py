"""Results for people: words, the HTML report, plots and dispatch lists.

May import the four other folders, and nothing of `greenshop/`.
"""
