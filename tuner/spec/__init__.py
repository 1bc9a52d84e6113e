"""Study files: from text to a validated study."""
