"""The paper's claims. Beside a file of claims, *_evidence.py makes the tables that it judges."""
