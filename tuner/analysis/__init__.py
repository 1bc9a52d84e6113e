"""The mathematics of the experiments: arrays in, estimates out."""
