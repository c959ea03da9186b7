"""The literature's text formats, with a file for each. `choosing` tells them apart."""
