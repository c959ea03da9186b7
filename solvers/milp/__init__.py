"""The whole model as a mixed-integer linear program, in Pyomo."""
