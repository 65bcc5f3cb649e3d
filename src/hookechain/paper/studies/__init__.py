"""The questions that the paper leaves open: one file a study, with its table and its finding."""
