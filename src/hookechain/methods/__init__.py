"""The ways to a problem's temperature, with a folder for each. `registry` lists them."""
