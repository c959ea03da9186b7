"""Results for people: the HTML report, plots, dispatch lists and the choice of a plan."""
