"""The mathematics of the experiments: what workers count, and the estimates made from it."""
