"""The paper's eight figures, and those of the claims and studies."""
