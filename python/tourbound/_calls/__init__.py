"""The calls that solve and verify, and how they run."""
