"""Files with which someone else can confirm a run's lower bounds, without its search."""
