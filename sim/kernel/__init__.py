"""The compiled integrator: several runs of one formula side by side, one per vector lane."""
