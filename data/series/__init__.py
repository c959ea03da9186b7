"""Carbon and price by the hour, from CSV files as grid operators and data services publish them."""
