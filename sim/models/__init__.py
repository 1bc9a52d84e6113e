"""The built-in models, written as users write theirs."""
