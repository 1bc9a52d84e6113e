"""The dashboard's server: optuna-dashboard at the root, and our pages under /tuner/."""
