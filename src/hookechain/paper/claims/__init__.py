"""The paper's claims. Beside a file of claims, *_evidence.py makes the tables that it judges.

Each function there makes results/evidence/<its name>.parquet, at the paper's parameters whatever
the config says. Its arguments are the choices that a claim rests on, so that a test can move them.
With another solver as `discrete`, a test gets the same table for a chain of which the claim is
false.
"""
