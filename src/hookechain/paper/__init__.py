"""All that is about this one paper. Nothing in the rest of the library imports it."""
