"""Read a config by YAML 1.2's rules, under which 010 is ten and 1:10 is text."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, ScalarNode, SequenceNode

from hookechain.errors import InputError
from hookechain.inputs.text import decoded, read_bytes

_TAG = "tag:yaml.org,2002:"
_THOUSANDS = re.compile(r"[+-]?\d{1,3},\d{3}(\.\d*)?")
_MOST_NODES = 2_000_000  # aliases can multiply without end


def _refuse_thousands(items: list[Any], source: str) -> None:
    """In a list, 1,000 is two numbers. A leading 0 shows it, or a space after another comma."""
    pairs = [(a, b, b.start_mark.index - a.end_mark.index) for a, b in pairwise(items)]
    is_spaced = any(gap > 1 for *_, gap in pairs)
    for before, after, gap in pairs:
        if gap != 1 or not isinstance(before, ScalarNode) or not isinstance(after, ScalarNode):
            continue
        text = f"{before.value},{after.value}"
        if _THOUSANDS.fullmatch(text) and (is_spaced or after.value.startswith("0")):
            raise InputError(
                f"{source}, line {before.start_mark.line + 1}: the comma makes two numbers of "
                f"{text}. Write {text.replace(',', '')}, or put a space after the comma"
            )


def _entries(node: MappingNode, path: str, source: str) -> Iterator[tuple[Any, str]]:
    """Its values with their paths. A repeated key is refused, and every key is text."""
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
        yield value, f"{path}{key.value}."[-200:]


def _check(node: Any, path: str, source: str, sizes: dict[int, int | None]) -> int:
    """Keep as text what can be a name, and count the nodes. `sizes` has those that were met."""
    if id(node) in sizes:
        if (size := sizes[id(node)]) is None:
            raise InputError(
                f"{source}, line {node.start_mark.line + 1}: what starts here contains an alias "
                f"of itself, at {path.rstrip('.')}. Is that indented too deep?"
            )
        return size
    children: Iterable[tuple[Any, str]] = ()
    if isinstance(node, SequenceNode):
        _refuse_thousands(node.value, source)
        children = [(item, path) for item in node.value]
    elif isinstance(node, MappingNode):
        children = _entries(node, path, source)
    else:
        # 1e5 can name an experiment, and is a number where one is due.
        is_whole_float = node.tag == f"{_TAG}float" and "." not in node.value
        is_name = path == "only." and node.tag != f"{_TAG}null"
        if is_name or is_whole_float or node.tag == f"{_TAG}timestamp":
            node.tag = f"{_TAG}str"
        return 1
    sizes[id(node)] = None
    sizes[id(node)] = size = 1 + sum(_check(*child, source, sizes) for child in children)
    if size > _MOST_NODES:
        raise InputError(f"{source} is too large, once its aliases are written out")
    return size


def parse_yaml(text: str, source: str) -> Any:
    try:
        yaml = YAML(typ="safe", pure=True)
        yaml.composer.warn_double_anchors = False
        if (root := yaml.compose(text)) is None:
            return None
        _check(root, "", source, {})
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
