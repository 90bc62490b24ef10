"""Load tests of a whole exchange, from any number of generators."""
