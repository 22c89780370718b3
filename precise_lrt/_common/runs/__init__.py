"""Long runs: jobs on an executor, and the journal to resume from."""
