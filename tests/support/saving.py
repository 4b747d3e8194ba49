"""Rows and graphs, saved in the many ways that people save them."""

import bz2
import gzip
import io
import json
import lzma
import zipfile

import networkx as nx
import openpyxl
import pandas as pd
from hypothesis import strategies as st

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def parquet(header, rows):
    return pd.DataFrame(rows, columns=header).to_parquet()


packings = st.sampled_from(
    [
        bytes,
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda content: zipped({"README.txt": "", "__MACOSX/._a": "", "folder/a": content}),
    ]
)


@st.composite
def saved_tables(draw, columns, rows):
    """`columns` has the spellings of each column's name. Numbers are whole hundredths."""
    form = draw(st.sampled_from(["text"] * 6 + ["xlsx", "parquet"]))
    has_header = form == "parquet" or draw(st.booleans())
    case = draw(st.sampled_from([str, str.upper, str.title]))
    table = [[case(draw(st.sampled_from(names))) for names in columns], *map(list, rows)]
    if has_header:
        order = draw(st.permutations(range(len(columns) + draw(st.integers(0, 1)))))
        table = [[[*row, "remark"][at] for at in order] for row in table]
    if form == "parquet":
        return parquet(table[0], table[1:])
    title = draw(st.sampled_from([[], [["# saved by hand, today"]], [["Our data"], []]]))
    table = table[not has_header :]
    table.insert(draw(st.integers(1, len(table))), draw(st.sampled_from([[], [""] * len(columns)])))
    if form == "xlsx":
        return workbook(data=title + table)
    delimiter = draw(st.sampled_from([",", ";", "\t", " ", "   ", "::", "|", ", "]))
    # Without a header, `a 0,5` could be split in two ways.
    mark = (
        "."
        if "," in delimiter or not (has_header or delimiter.strip(" "))
        else draw(st.sampled_from(".,"))
    )
    in_percent = draw(st.booleans())

    def cell(value):
        if isinstance(value, str):
            needs_quotes = delimiter.strip(" ") in value if delimiter.strip(" ") else " " in value
            return f'"{value}"' if needs_quotes else value
        return f"{round(100 * value)}%" if in_percent else f"{value:.2f}".replace(".", mark)

    lines = ["".join(row) for row in title] + [delimiter.join(map(cell, row)) for row in table]
    ending = draw(st.sampled_from(["\n", "\r\n", "\r"]))
    text = ending.join(lines) + draw(st.sampled_from(["", ending]))
    return draw(packings)(text.encode(draw(st.sampled_from(ENCODINGS))))


def graph_texts(graph):
    """In each format that can hold the links' latencies, as networkx and pandas write them."""
    matrix = nx.to_pandas_adjacency(graph, weight="latency")
    return {
        "graphml": "\n".join(nx.generate_graphml(graph)),
        "gml": "\n".join(nx.generate_gml(graph)),
        "gexf": "\n".join(nx.generate_gexf(graph)),
        "json": json.dumps(nx.node_link_data(graph, edges="links"), ensure_ascii=False),
        "edgelist": "# a comment\n" + "\n".join(nx.generate_edgelist(graph)),
        "csv": nx.to_pandas_edgelist(graph).to_csv(index=False),
        "txt#weight=latency": "\n".join(nx.generate_edgelist(graph, data=["latency"])),
        "tsv#weight=latency": matrix.to_csv(sep="\t"),
    }
