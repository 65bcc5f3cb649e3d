"""The paper's claims. A file of claims has the tables that it judges beside it, in *_evidence.py."""
