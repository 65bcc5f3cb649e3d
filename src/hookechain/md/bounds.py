"""The kernels read and write with no checks of their own, so their drivers check for them."""

from hookechain.lattice.grid import Ints


def check_records(records: Ints, step: int, parts: int, rows: int) -> None:
    """Each (step, part, row) must lie in the state, and in order from this step on."""
    steps, places = records[:, 0], records[:, 1:]
    in_order = (steps[:1] >= step).all() and (steps[1:] >= steps[:-1]).all()
    if not (in_order and (places >= 0).all() and (places < (parts, rows)).all()):
        raise IndexError(f"a record lies outside the state, or before its step {step}")
