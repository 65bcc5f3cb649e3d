"""Keep the import paths of earlier releases working, wherever their names live today.

Nothing in this package may import an old path, because a fingerprint would not follow it.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from hookechain.released import members

# An old module, with the modules that hold its names today. A name that was changed, or that left
# a module on its own, has a line of the form "module:Name". All paths start below `hookechain`.
MOVED: dict[str, list[str]] = {
    "model.table_file": ["inputs.table_file"],
    "model.table_layout": ["inputs.table_layout"],
    "model.table_lines": ["inputs.table_lines"],
    "model.rows": ["inputs.rows"],
    "model.text": ["inputs.text"],
    "model.yaml_file": ["inputs.yaml_file"],
    "model.sweep": ["pipeline.sweep"],
    "model.layers": ["pipeline.layers"],
    "grid": ["lattice.grid"],
    "observables": ["released.wrappers"],
    "averages": ["lattice.averages"],
    "md.kernel": ["md.tuned.kernel"],
    "md.lanes": ["md.tuned.lanes"],
    "md.stages": ["md.tuned.stages"],
    "md.scheme": ["md.tuned.scheme"],
    "md.trajectories": ["md.tuned.trajectories"],
    "md.tuning": ["md.tuned.tuning"],
    "solutions.exact": ["solutions.exact.exact", "solutions.exact.images"],
    "solutions.choice": ["solutions.exact.choice", "solutions.exact.routes"],
    "solutions.images": ["solutions.exact.images"],
    "solutions.propagators": ["solutions.exact.propagators"],
    "solutions.modes": ["solutions.exact.modes"],
    "solutions.cells": ["solutions.exact.cells"],
    "solutions.flow": ["solutions.exact.flow"],
    "solutions.evolution": ["solutions.exact.evolution"],
    "solutions.covariance": ["solutions.exact.covariance"],
    "solutions.duhamel": ["solutions.exact.duhamel"],
    "solutions.steady": ["solutions.exact.steady"],
    "solutions.space_time": ["solutions.exact.space_time"],
    "solutions.route": ["solutions.exact.interface"],
    "solutions.motion": ["solutions.exact.equations"],
    "solutions.series": ["solutions.exact.chebyshev"],
    "solutions.sine": ["solutions.exact.undamped"],
    "solutions.continuum": ["solutions.continuum.continuum"],
    "solutions.corrected": ["solutions.continuum.corrected"],
    "solutions.dispersion": ["solutions.continuum.dispersion"],
    "solutions.harmonics": ["solutions.continuum.harmonics"],
    "solutions.rays": ["solutions.continuum.rays"],
    "solutions.reflection": ["solutions.continuum.reflection"],
    "solutions.travelling": ["solutions.continuum.travelling"],
    "solutions.validity": ["solutions.continuum.validity", "solutions.continuum.safe_range"],
    "api": ["api.solving", "api.dynamics", "api.calls", "api.stored"],
    "notebook": ["api.notebook"],
    "results": ["api.results"],
    "stored": ["api.stored"],
    "comparison": ["api.comparison"],
    "python_profile": ["api.python_profile"],
    "paper": ["paper.settings"],
    "reference": ["paper.reference"],
    "solutions.formulas": ["paper.formulas"],
    "solutions.derivation": ["paper.derivation"],
    "analysis.verdict": ["paper.verdict"],
    "analysis.trends": ["paper.trends"],
    "analysis.claims": ["paper.claims.register"],
    "analysis.claims.closed_forms": ["paper.claims.closed_forms"],
    "analysis.claims.comparisons": ["paper.claims.comparisons"],
    "analysis.claims.derivation": ["paper.claims.derivation"],
    "analysis.claims.simulations": ["paper.claims.simulations"],
    "analysis.claims.shared": ["paper.claims.shared"],
    "analysis.derivation_evidence": ["paper.claims.derivation_evidence"],
    "analysis.evidence": ["paper.claims.evidence"],
    "analysis.evidence.closed_forms": ["paper.claims.closed_forms_evidence"],
    "analysis.evidence.comparisons": ["paper.claims.comparisons_evidence"],
    "analysis.evidence.fields": ["paper.claims.fields"],
    "analysis.evidence.pictures": ["paper.claims.pictures"],
    "analysis.studies": ["paper.studies.shared"],
    "analysis.findings": ["paper.studies.register"],
    "plots.paper_figures": ["paper.figures.paper_figures"],
    "plots.claim_figures": ["paper.figures.claim_figures"],
    "plots.study_figures": ["paper.figures.study_figures"],
    "report.captions": ["paper.figures.captions"],
    "report.pages": ["paper.report.pages"],
    "analysis.studies:corrected": ["paper.studies.corrected:table"],
    "analysis.findings:corrected": ["paper.studies.corrected:finding"],
    "analysis.studies:decay": ["paper.studies.decay:table"],
    "analysis.findings:decay": ["paper.studies.decay:finding"],
    "analysis.studies:kapitza": ["paper.studies.kapitza:table"],
    "analysis.findings:kapitza": ["paper.studies.kapitza:finding"],
    "analysis.studies:width": ["paper.studies.width:table"],
    "analysis.findings:width": ["paper.studies.width:finding"],
    "analysis.studies:nonlinearity": ["paper.studies.nonlinearity:table"],
    "analysis.findings:nonlinearity": ["paper.studies.nonlinearity:finding"],
    "analysis.studies:standing_wave": ["paper.studies.standing_wave:table"],
    "analysis.findings:standing_wave": ["paper.studies.standing_wave:finding"],
    "analysis.studies:junction": ["paper.studies.junction:table"],
    "analysis.findings:junction": ["paper.studies.junction:finding"],
    "analysis.studies:survival": ["paper.studies.survival:table"],
    "analysis.findings:survival": ["paper.studies.survival:finding"],
    "report.provenance:departures": ["paper.report.departures:departures"],
    "grid:Sources": ["lattice.grid:HeatedParticles"],
    "grid:sources": ["lattice.grid:heated_particles"],
    "solutions.series:Series": ["solutions.exact.chebyshev:ChebyshevSeries"],
    "analysis.verdict:Series": ["paper.verdict:Curve"],
    "plots.overlay:Case": ["plots.overlay:DrawnResult"],
    "solutions.flow:Columns": ["solutions.exact.flow:MovingStates"],
    "solutions.covariance:Filling": ["solutions.exact.covariance:GrowingCovariance"],
    "solutions.motion:Motion": ["solutions.exact.equations:Equations"],
    "averages:Visit": ["lattice.averages:WeightedTime"],
    "averages:visits": ["lattice.averages:weighted_times"],
    "solutions.route:AROUND": ["released.wrappers:AROUND"],
    "md.sampling:recorded_points": ["released.wrappers:recorded_points"],
    "model.problem:horizon": ["solutions.exact.extent:horizon"],
    "model.problem:MAX_MODES": ["solutions.exact.extent:MAX_MODES"],
    "model.problem:MAX_STEADY": ["solutions.exact.extent:MAX_STEADY"],
    "model.problem:METHODS": ["methods:NAMES"],
    "model.problem:BEST_FIRST": ["methods:BEST_FIRST"],
    "model.problem:Method": ["methods:MethodName"],
    "analysis.sameness:same_physics": ["released.wrappers:same_physics"],
    "model.problem:Observable": ["model.observables:ObservableName"],
    "model.reach:cut_warning": ["model.doubts:cut_warning"],
    "model.reach:far_end_warning": ["model.doubts:far_end_warning"],
    "solutions.validity:rule_of_thumb": ["released.wrappers:rule_of_thumb"],
    "solutions.validity:LEAST_WIDTH": ["released.wrappers:LEAST_WIDTH"],
    "model.chain": ["model.materials", "model.ends"],
    "md.scheme:HalfSteps": ["released.wrappers:HalfSteps"],
    "md.sampling:initial_velocities": ["md.starts:initial_velocities"],
}
_OLD_MODULES = {f"hookechain.{path.partition(':')[0]}" for path in (*MOVED, *members.MODULES)}


def _find(old_module: str, name: str) -> Any:
    """What `name` of an old module is today."""
    if f"{old_module}:{name}" in MOVED:
        home, _, new_name = MOVED[f"{old_module}:{name}"][0].partition(":")
        return getattr(import_module(f"hookechain.{home}"), new_name)
    homes = MOVED.get(old_module, [])
    if name == "__all__" and homes:
        return _public_names(old_module)
    if not name.startswith("_") and not _is_submodule(old_module, name):
        for home in homes:
            if hasattr(module := import_module(f"hookechain.{home}"), name):
                return getattr(module, name)
    raise AttributeError(f"module 'hookechain.{old_module}' has no attribute {name!r}")


def _is_submodule(old_module: str, name: str) -> bool:
    """`from package import submodule` asks for an attribute first, and must not get another."""
    path = f"hookechain.{old_module}.{name}"
    folders = getattr(sys.modules[f"hookechain.{old_module}"], "__path__", [])
    return path in _OLD_MODULES or PathFinder.find_spec(path, folders) is not None


def _public_names(old_module: str) -> list[str]:
    """For `from old_module import *`."""
    names = [path.partition(":")[2] for path in MOVED if path.startswith(f"{old_module}:")]
    for home in MOVED[old_module]:
        names += [name for name in vars(import_module(f"hookechain.{home}")) if name[0] != "_"]
    return names


def _serve_old_names(module: ModuleType) -> None:
    vars(module)["__getattr__"] = partial(_find, module.__name__.removeprefix("hookechain."))


class _ModuleThatStayed(SourceFileLoader):
    """Loads a file as usual, and then adds the names and members that have left it."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        members.add_to(module)
        _serve_old_names(module)


class _ModuleThatLeft:
    """Loads a module that has no file any more."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        _serve_old_names(module)


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in _OLD_MODULES:
            return None
        spec = PathFinder.find_spec(name, path)
        # After `git pull`, a removed folder lingers with only its __pycache__. It has no origin.
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _ModuleThatLeft(), is_package=True)  # type: ignore[arg-type]
        spec.loader = _ModuleThatStayed(name, spec.origin)
        return spec


def serve_old_paths() -> None:
    sys.meta_path.insert(0, _Finder())
