"""Where a study's formulas come from."""
