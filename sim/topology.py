"""From any description of a network to a simple graph with a latency on every link."""

import math
import statistics
from importlib import resources
from pathlib import Path
from typing import Any

import networkx as nx
import topohub

from .errors import InputError, name_hint, unknown_name, warn
from .files import read_graph
from .files.graphs import with_readable_names
from .generators import GENERATORS, generate
from .network import read_link

_EARTH_RADIUS_KM = 6371.0
_LEAST_LATENCY = 0.01  # for two nodes in one place


def load_topology(source: str | Path | nx.Graph, seed: int = 0) -> nx.Graph:
    """A new undirected graph from `grid:18x18`, `topohub:KEY`, a file or a networkx graph.

    A link's latency is its `latency`. Where no link has one, it is proportional to the link's
    length, scaled to a mean of 1; where there are no lengths either, it is 1.
    """
    graph = source.copy() if isinstance(source, nx.Graph) else _find(str(source), seed)
    label = "the topology" if isinstance(source, nx.Graph) else str(source)
    if not len(graph):
        raise InputError(f"{label} has no nodes")
    try:
        _place_nodes(graph)
        simple, notes = _simplify(graph)
        notes += _set_latencies(simple)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    if notes:
        warn(f"{label}: {'; '.join(notes)}")
    return simple


def _find(source: str, seed: int) -> nx.Graph:
    kind, colon, detail = source.partition(":")
    if kind == "topohub":
        return _from_topohub(detail)
    if kind in GENERATORS:
        return generate(kind, detail, seed)
    path = Path(source).expanduser()
    if not path.exists() and ((colon and len(kind) > 1) or not path.suffix):
        hint = name_hint(kind, (*GENERATORS, "topohub"))
        raise InputError(f"topology {source!r} is neither a file nor a known kind; {hint}")
    return read_graph(source)


def _from_topohub(key: str) -> nx.Graph:
    root = Path(str(resources.files(topohub))) / "data"
    keys = sorted(path.relative_to(root).as_posix()[:-5] for path in root.rglob("*.json"))
    if key not in keys:
        raise unknown_name("topohub network", key, keys)
    data = topohub.get(key)
    graph = nx.node_link_graph(data, edges="edges")
    for node, demands in data["graph"].get("demands", {}).items():
        graph.nodes[node]["demand"] = sum(demands.values())
    for _, _, attributes in graph.edges(data=True):
        length = attributes.get("dist")
        attributes.clear()
        attributes["length"] = length
    places = [place for _, place in graph.nodes(data="pos") if place]
    on_earth = all(abs(x) <= 180 and abs(y) <= 90 for x, y in places)
    graph.graph = {"name": key, "geographic": on_earth and not key.startswith("gabriel")}
    return with_readable_names(graph)


def _number(value: Any, what: str) -> float:
    try:
        if math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what} is {value!r}; give a finite number")


def _place_nodes(graph: nx.Graph) -> None:
    """Turn longitudes and latitudes into `pos`, and drop any `pos` that is not a point."""
    for node, attributes in graph.nodes(data=True):
        lower = {str(key).lower(): value for key, value in attributes.items()}
        if "longitude" in lower and "latitude" in lower:
            attributes["pos"] = tuple(
                _number(lower[key], f"the {key} of {node!r}") for key in ("longitude", "latitude")
            )
            graph.graph["geographic"] = True
        elif isinstance(place := attributes.get("pos", ()), str) or not hasattr(place, "__len__"):
            del attributes["pos"]


def _simplify(graph: nx.Graph) -> tuple[nx.Graph, list[str]]:
    simple = nx.Graph()
    simple.graph.update(graph.graph)
    simple.add_nodes_from(graph.nodes(data=True))
    loops = parallel = 0
    for source, target, attributes in graph.edges(data=True):
        link = dict(attributes)
        for key in ("latency", "loss", "length"):
            if isinstance(link.get(key), str):  # as GraphML may declare it
                link[key] = _number(link[key], f"the {key} of link {source!r} - {target!r}")
        read_link(source, target, link)
        if source == target:
            loops += 1
            continue
        if simple.has_edge(source, target):
            parallel += 1
            if _slowness(link) >= _slowness(simple[source][target]):
                continue
            simple[source][target].clear()
        simple.add_edges_from([(source, target, link)])
    notes = ["directed links are used in both directions"] if graph.is_directed() else []
    notes += [f"{parallel} parallel link(s) merged, keeping the quickest"] if parallel else []
    notes += [f"{loops} link(s) from a node to itself dropped"] if loops else []
    return simple, notes


def _slowness(link: dict[str, Any]) -> tuple[float, float]:
    return link.get("latency", math.inf), link.get("length") or math.inf


def _set_latencies(graph: nx.Graph) -> list[str]:
    links = list(graph.edges(data=True))
    if given := sum("latency" in attributes for _, _, attributes in links):
        lengths: list[float | None] = [None] * len(links)
    else:
        lengths = [_length(graph, *link) for link in links]
    known = [length for length in lengths if length is not None]
    mean = statistics.fmean(known) if known else 0.0
    for (_, _, attributes), length in zip(links, lengths, strict=True):
        scaled = max(length / mean, _LEAST_LATENCY) if length is not None and mean else 1.0
        attributes["latency"] = float(attributes.get("latency", scaled))
    unknown = len(links) - given - len(known)
    if 0 < unknown < len(links):
        return [f"{unknown} link(s) have no {'latency' if given else 'length'} and take 1"]
    if unknown and any("weight" in attributes for _, _, attributes in links):
        return ["weights are not read as latencies, so every link takes 1; call them latency"]
    return []


def _length(graph: nx.Graph, source: Any, target: Any, link: dict[str, Any]) -> float | None:
    if link.get("length") is not None:
        what = f"the length of link {source!r} - {target!r}"
        if (length := _number(link["length"], what)) < 0:
            raise InputError(f"{what} is {length}; give 0 or more")
        return length
    ends = [graph.nodes[node].get("pos") for node in (source, target)]
    if not graph.graph.get("geographic") or any(end is None for end in ends):
        return None
    (x1, y1), (x2, y2) = (map(math.radians, end) for end in ends)
    haversine = math.sin((y2 - y1) / 2) ** 2
    haversine += math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
