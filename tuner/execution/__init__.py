"""Run simulations on threads or on Ray."""
