"""Formats that are not read, so that a sound file in one of them is refused by its name."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from ..errors import InputError

CONVERT = "save it as GraphML or as an edge list in CSV"
AS_CSV = "save its table as CSV"
AS_LAYER = "add it to QGIS as a layer, which the other algorithms take as it is"
OSM = "use 'importosm' for it"

#: A format's name, how it begins, and what to do.
BINARY = (
    ("an Excel workbook", rb"\xd0\xcf\x11\xe0", AS_CSV),
    ("a workbook", rb"(?s)PK\x03\x04.{26}(\[Content_Types|mimetype|_rels/|docProps/|xl/)", AS_CSV),
    ("HDF5, such as an OMX matrix", rb"\x89HDF", AS_CSV),
    ("Parquet or Arrow", rb"PAR1\x15|ARROW1\0", AS_CSV),
    ("a GeoPackage or another SQLite database", rb"SQLite format 3\0", AS_LAYER),
    ("a Shapefile", rb"\0\0\x27\x0a\0", AS_LAYER),
    ("OpenStreetMap's PBF", rb"(?s)\0\0\0.\n\tOSMHeader", OSM),
    ("MATLAB data", rb"MATLAB \d\.\d MAT-file", CONVERT),
    ("a NumPy array", rb"\x93NUMPY", CONVERT),
    ("a Python pickle", rb"\x80[\x02-\x05]", CONVERT),
    ("R data", rb"RD[AX][23]\n|X\n\0\0\0", CONVERT),
    ("graph-tool's own format", rb"\xe2\x9b\xbe gt", CONVERT),
)
TEXT = (
    ("Graphviz DOT", r"(?mi)^[ \t]*(strict )?(di)?graph\b[^\n{\[]{0,80}\s{0,80}\{", CONVERT),
    ("OpenStreetMap's XML", r"<osm\s", OSM),
    ("a MATSim network", r"<!DOCTYPE network|<network[\s>]", CONVERT),
    ("a SUMO network", r"<net\s", CONVERT),
    ("XGMML", r"(?i)<graph\s[^>]*xgmml", CONVERT),
    ("GXL", r"<gxl[\s>]", CONVERT),
    ("XML other than GraphML or GEXF", r"(?i)\A\s*<(\?xml|!doctype|html)", CONVERT),
    ("GeoJSON", r'(?s)\A\s*\{.*"FeatureCollection"', AS_LAYER),
    ("JSON", r'\A\s*(\{\s*"|\[\s*[\[{])', CONVERT),
    ("an adjacency list", r"\A(\s*\d+:[\d ,\t]*\n){2}", CONVERT),
    ("NetworkX's adjacency list", r"\A#.*\n# GMT .*\n#", CONVERT),
    ("GDF", r"(?i)\A\s*nodedef>", CONVERT),
    ("Netdraw's VNA", r"(?mi)^\*(node|tie) data", CONVERT),
    ("LEDA", r"(?m)^LEDA\.GRAPH", CONVERT),
    ("Tulip", r"\A\s*\(tlp ", CONVERT),
    ("graph6 or sparse6", r"\A(>>(di)?(graph|sparse)6<<|(?!\w+\|\w+$)[:&]?[?-~]+\n?\Z)", CONVERT),
    ("TSPLIB", r"(?m)^(EDGE_WEIGHT_TYPE *:|NODE_COORD_SECTION)", CONVERT),
    ("SteinLib's STP", r"(?mi)\A33D32945|^SECTION Graph", CONVERT),
    ("a dense Matrix Market array", r"(?i)\A\s*%%?MatrixMarket\s+matrix\s+array", CONVERT),
    ("a Visum network or matrix", r"\A\s*\$(VISION|[VO][MRN]*(;D\d+)?\s*\n)", AS_CSV),
    ("an Emme transaction file", r"(?m)^t +(nodes|links|matrices)( +init)? *$", AS_CSV),
    ("an EPANET or SWMM model", r"(?m)^\[(TITLE|JUNCTIONS)\]", CONVERT),
    ("a MATPOWER case", r"(?m)^function mpc\b", CONVERT),
)
#: Nodes, each with a label, then a lone # and the edges.
TGF = re.compile(r"\A(?:\d+(?: [^\d\n].*)?\n)+#[ \t]*\n\d+ \d+")


def refusal(name: str, cure: str = CONVERT) -> InputError:
    return InputError(f"The file is {name}, which cannot be read here; {cure}.")


def refuse_binary(data: bytes) -> None:
    for name, start, cure in BINARY:
        if re.match(start, data):
            raise refusal(name, cure)


def refuse_text(opening: str) -> None:
    for name, sign, cure in TEXT:
        if re.search(sign, opening[:2000]):
            raise refusal(name, cure)
    if TGF.match(opening):
        raise refusal("the Trivial Graph Format")


def refuse_metis(text: str) -> None:
    """METIS gives the numbers of nodes and edges, and then a line of neighbours for each node."""
    start = re.match(r"(?:%.*\n){0,99} *(\d{1,9})[ \t]+(\d{1,9})(?:[ \t]+([01]{1,3}))?.*\n", text)
    if start is None or not 1 < int(start[1]) <= text.count("\n") < 2 * int(start[1]) + 99:
        return
    count, flags = int(start[1]), (start[3] or "").zfill(3)
    lines = [line for line in text[start.end() :].split("\n") if not line.startswith("%")]
    if len(lines) < count or any(map(str.strip, lines[count:])):
        return

    def neighbours(node: int) -> list[str]:
        return lines[node - 1].split()[flags[:2].count("1") :: 1 + int(flags[2])]

    def answers(node: int, other: str) -> bool:
        known = len(other) < 10 and other.isdecimal() and 0 < int(other) <= count
        return known and int(other) != node and str(node) in neighbours(int(other))

    first = [
        (node, other) for node in range(1, min(count, 9) + 1) for other in neighbours(node)[:9]
    ]
    if first and all(answers(*pair) for pair in first):
        if sum(len(neighbours(node + 1)) for node in range(count)) == 2 * int(start[2]):
            raise refusal("a METIS graph", f"{CONVERT}, or set FORMAT if it is an edge list")


def refuse_ragged(rows: Sequence[list[str]]) -> None:
    """For a file that could not be read: rows of all lengths are a format, and no mistake."""
    widths = Counter(map(len, rows))
    if len(rows) > 4 and len(widths) > 2 and 2 * max(widths.values()) <= len(rows):
        if len({cells[0] for cells in rows}) == len(rows):
            raise refusal("an adjacency list or half a matrix, with rows of many lengths")
