"""The pages on the paper and on its open questions."""
