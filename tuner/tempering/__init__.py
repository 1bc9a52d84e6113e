"""Parallel tempering. `chain` and `moves` are the mathematics; `sampler` adapts them to Optuna."""
