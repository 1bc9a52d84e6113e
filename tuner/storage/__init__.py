"""Studies in a database: Optuna's tables for the trials, and two of our own. All SQL is here."""
