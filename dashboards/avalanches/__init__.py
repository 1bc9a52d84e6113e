"""The figures of avalanche studies."""
