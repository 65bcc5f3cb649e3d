"""What auto's step does to a long run with origins: its worst drift, and its bias in κ.

The bias is held against a third of the step, realization by realization from the same starts.
"""

import sys
import warnings

import hookechain as hc
from hookechain.pages.numbers import with_error

RINGS = [
    ({"onsite": "phi4"}, 1),
    ({"onsite": "phi4"}, 30),
    ({"onsite": "sine_gordon"}, 3),
    ({"onsite": "u^8"}, 1),
    ({"bond": "rotor"}, 0.45),
    ({"beta": 1}, 1),
    ({"beta": 1}, 0.05),
    ({"alpha": 1, "beta": 1, "mass": {"uniform": [0.3, 3]}}, 5),
    ({"bond": "toda"}, 1),
    ({"bond": "lennard_jones + r"}, 0.1),
]


def run(keys: dict[str, object], temperature: float, size: int, over: float, **more: float):
    return hc.trajectories(
        hc.Chain(particles=size, ends="periodic", **keys),
        hc.Uniform(temperature=temperature),
        5,
        start="thermal",
        origins=hc.Origins(over=over, every=0.25),
        observables="conductivity",
        progress=False,
        **more,
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore", hc.InputWarning)  # that `every` is long for the steep laws
    seed = int(sys.argv[1]) if sys.argv[1:] else 1
    print("| Ring | T | N | over | Step | Worst drift | Bias in κ(5), % |\n" + "|---" * 7 + "|")
    for keys, temperature in RINGS:
        for size, over, count in (16, 2000, 512), (128, 20_000, 8):
            auto = run(keys, temperature, size, over, realizations=count, seed=seed)
            step = auto.attrs["time_step"]
            fine = run(
                keys, temperature, size, over, realizations=count, seed=seed, time_step=step / 3
            )
            ours, truth = (each.conductivity[each.site == 0] for each in (auto, fine))
            gaps = 100 * (ours - truth) / truth.mean()
            bias = gaps.mean(), gaps.sem()
            cells = keys, temperature, size, over, step, f"{auto.attrs['energy_drift']:.0e}"
            print("|", " | ".join(map(str, cells)), "|", with_error(*bias), "|", flush=True)
