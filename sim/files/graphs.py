"""Graph files: GraphML, GML, GEXF, node-link JSON and tables of links."""

import codecs
import io
import json
import math
import re
from collections.abc import Callable
from pathlib import Path

import networkx as nx

from ..errors import InputError
from .tables import read_table
from .text import decode, file_kind, read_bytes, read_text

_LINK_COLUMNS = ("latency", "loss", "length", "weight")


def read_graph(path: str | Path) -> nx.Graph:
    """The graph as the file has it, parallel and directed links included, with text for nodes.

    Nodes are called by their `label` or `name` if each has a different one, else by their id.
    """
    kind = file_kind(path)
    if kind not in _READERS:
        return _read_link_table(path)
    try:
        graph = _READERS[kind](path)
    except InputError:
        raise
    except Exception as error:  # networkx's parsers raise almost anything on a damaged file
        reason = " ".join(f"{type(error).__name__}: {error}".split())
        raise InputError(f"{path}: not a valid {kind[1:]} graph ({reason:.200})") from None
    return with_readable_names(graph)


def with_readable_names(graph: nx.Graph) -> nx.Graph:
    for attribute in ("label", "name"):
        names = {node: str(name) for node, name in graph.nodes(data=attribute) if name is not None}
        if len(set(names.values())) == len(graph):
            return nx.relabel_nodes(graph, names)
    if len({str(node) for node in graph}) < len(graph):
        return graph
    return nx.relabel_nodes(graph, str)


def _read_gml(path: str | Path) -> nx.Graph:
    # Topology Zoo files have parallel links without declaring them, which networkx refuses.
    text = re.sub(r"^\s*multigraph\s+0", "", read_text(path), flags=re.MULTILINE)
    text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", text, count=1)
    return nx.parse_gml(text, label=None)


def _xml(path: str | Path) -> io.BytesIO | io.StringIO:
    """An editor that saves as UTF-16 leaves the declared encoding as it was."""
    content = read_bytes(path)
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return io.StringIO(decode(path, content)) if is_wide else io.BytesIO(content)


def _read_graphml(path: str | Path) -> nx.Graph:
    graph = nx.read_graphml(_xml(path), force_multigraph=True)
    for _, _, attributes in graph.edges(data=True):  # networkx leaves declared defaults unapplied
        attributes.update(graph.graph.get("edge_default", {}) | attributes)
    for _, attributes in graph.nodes(data=True):
        attributes.update(graph.graph.get("node_default", {}) | attributes)
    return graph


def _read_json(path: str | Path) -> nx.Graph:
    data = json.loads(read_text(path))
    data["multigraph"] = True
    return nx.node_link_graph(data, edges="edges" if "edges" in data else "links")


def _read_link_table(path: str | Path) -> nx.Graph:
    table = read_table(path, ("source", "target"))
    ends = list(zip(table.columns["source"], table.columns["target"], strict=True))
    table.refuse([row for row, link in enumerate(ends) if not all(link)], "a link needs two ends")
    values = {
        column: table.numbers(column, minimum=0, blank=math.nan).tolist()
        for column in _LINK_COLUMNS
        if column in table
    }
    graph = nx.MultiGraph()
    for row, link in enumerate(ends):
        given = {name: column[row] for name, column in values.items()}
        graph.add_edge(*link, **{name: v for name, v in given.items() if not math.isnan(v)})
    return graph


_READERS: dict[str, Callable[[str | Path], nx.Graph]] = {
    ".gml": _read_gml,
    ".graphml": _read_graphml,
    ".gexf": lambda path: nx.read_gexf(_xml(path)),
    ".json": _read_json,
}
