"""Read a config by YAML 1.2's rules, under which 010 is ten and 1:10 is text."""

import warnings
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, ScalarNode, SequenceNode

from hookechain.errors import InputError
from hookechain.inputs.text import decoded, read_bytes

_TAG = "tag:yaml.org,2002:"
_MOST_NODES = 2_000_000  # aliases can multiply without end


def _check(root: Any, source: str) -> None:
    """Refuse a repeated key, and keep as text what can be a name."""
    pending = [(root, "")]
    for _ in range(_MOST_NODES):
        if not pending:
            return
        node, path = pending.pop()
        if isinstance(node, SequenceNode):
            pending += ((item, path) for item in node.value)
        elif isinstance(node, MappingNode):
            lines: dict[str, int] = {}
            for key, value in node.value:
                line = key.start_mark.line + 1
                if not isinstance(key, ScalarNode):
                    raise InputError(f"{source}, line {line}: a key must be a word")
                if key.value in lines:
                    raise InputError(
                        f"{source}, line {line}: {path}{key.value} is given twice, here and on "
                        f"line {lines[key.value]}"
                    )
                lines[key.value] = line
                if key.tag != f"{_TAG}merge":
                    key.tag = f"{_TAG}str"
                pending.append((value, f"{path}{key.value}."[-200:]))
        elif node.tag == f"{_TAG}timestamp" or (
            node.tag == f"{_TAG}float" and "." not in node.value
        ):
            node.tag = f"{_TAG}str"  # 1e5 can name an experiment, and is a number where one is due
    raise InputError(f"{source} is too large, or an alias in it contains itself")


def parse_yaml(text: str, source: str) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):  # about anchors that are used again
            yaml = YAML(typ="safe", pure=True)
            if (root := yaml.compose(text)) is None:
                return None
            _check(root, source)
            return yaml.constructor.construct_document(root)
    except InputError:
        raise
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None)
        line = mark.line if mark else text[: getattr(error, "position", 0)].count("\n")
        problem = problem or str(error).partition("\n")[0]
        if "\\t" in problem:
            problem = "a tab; indent with spaces"
        if (start := getattr(error, "context_mark", None)) and start.line != line:
            problem += f", in what starts on line {start.line + 1}"
        raise InputError(f"{source}, line {line + 1}: not valid YAML: {problem}") from None
    except (ValueError, TypeError, LookupError, AssertionError, RecursionError) as error:
        raise InputError(f"{source}: not valid YAML: {error}") from None


def read_yaml(file: Path) -> dict[str, Any]:
    text = decoded(read_bytes(file), file)
    data = parse_yaml(text, str(file))
    if not isinstance(data, dict | None):
        raise InputError(f"{file} should hold keys and values")
    if data and data.get("__use_yte__"):  # Snakemake's templates, by its own library
        import yte

        return dict(yte.process_yaml(text))
    return data or {}
