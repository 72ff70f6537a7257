"""Lists the arrays whose width depends on the platform.

Where no dtype is given, numpy 1 makes integers 32 bits wide on Windows and 64 elsewhere.
Usage: scripts/python tests/support/integer_widths.py [FILE or FOLDER ...]
"""

import ast
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = "core", "processing_provider", "ui"

#: For each function of numpy, the position of its dtype among the arguments.
DTYPE_AT = {
    **dict.fromkeys("array asarray ascontiguousarray empty zeros ones fromiter".split(), 1),
    **dict.fromkeys("frombuffer indices empty_like zeros_like ones_like loadtxt".split(), 1),
    **dict.fromkeys("full full_like cumsum cumprod".split(), 2),
    "arange": 3,
}
PLATFORM_DTYPES = {"int", "np.int_", "np.uint", "np.long", "np.ulong", "'int'", "'l'", "'L'"}
FLOATS = {"np.inf", "np.nan", "np.pi", "math.inf", "math.nan", "math.pi"}


def is_no_integer(node):
    """Whether the text alone shows that a value, or a list of them, is not of Python's integers."""
    if isinstance(node, ast.Constant):
        return type(node.value) is not int
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not) or is_no_integer(node.operand)
    if isinstance(node, ast.BinOp):
        return isinstance(node.op, ast.Div) or any(map(is_no_integer, (node.left, node.right)))
    if isinstance(node, (ast.List, ast.Tuple)):
        return any(map(is_no_integer, node.elts))
    if isinstance(node, ast.ListComp):
        return is_no_integer(node.elt)
    if isinstance(node, ast.IfExp):
        return is_no_integer(node.body) or is_no_integer(node.orelse)
    if isinstance(node, ast.Call):
        return ast.unparse(node.func) in ("float", "str", "bool", "REAL", "COUNT", "INDEX")
    return isinstance(node, (ast.JoinedStr, ast.Compare)) or ast.unparse(node) in FLOATS


def is_list(node):
    if isinstance(node, ast.Call):
        name = ast.unparse(node.func)
        return name in ("list", "sorted", "range") or name.endswith(".tolist")
    if isinstance(node, ast.BinOp):
        return is_list(node.left) or is_list(node.right)
    return isinstance(node, (ast.List, ast.Tuple, ast.ListComp))


def is_integer_literal(node):
    try:
        ast.literal_eval(node)
    except ValueError:
        return False
    return not is_no_integer(node)


def depends_on_platform(call):
    if not isinstance(call.func, ast.Attribute):
        return False
    name, of_numpy = call.func.attr, ast.unparse(call.func.value) == "np"
    keywords = {keyword.arg: keyword.value for keyword in call.keywords}
    values = call.args if of_numpy else [call.func.value, *call.args]
    position = 1 if name in ("astype", "view") else DTYPE_AT.get(name) if of_numpy else None
    dtype = keywords.get("dtype")
    if position is not None and position < len(values):
        dtype = values[position]
    if dtype is not None:
        return ast.unparse(dtype) in PLATFORM_DTYPES
    if name in ("cumsum", "cumprod"):
        return "out" not in keywords and not ast.unparse(values[0]).endswith(("COUNT)", "REAL)"))
    if not of_numpy or not values:
        return False
    if name in ("arange", "indices"):
        return not any(map(is_no_integer, values))
    if name == "full":
        return not is_no_integer(keywords.get("fill_value", values[-1]))
    if name in ("array", "asarray", "ascontiguousarray"):
        return is_list(values[0]) and not is_no_integer(values[0])
    if name == "unique":
        return isinstance(values[0], (ast.List, ast.ListComp)) and not is_no_integer(values[0])
    if name == "where":
        return len(values) == 3 and all(map(is_integer_literal, values[1:]))
    return name in ("tile", "repeat") and is_integer_literal(values[0])


def offenders_in(source):
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    return sorted((call.lineno, ast.unparse(call)) for call in calls if depends_on_platform(call))


def offenders(paths=FOLDERS):
    found = []
    for path in map(ROOT.joinpath, paths):
        for file in sorted(path.rglob("*.py")) if path.is_dir() else [path]:
            for line, text in offenders_in(file.read_text("utf-8")):
                found.append(f"{file.relative_to(ROOT).as_posix()}:{line}: {text}")
    return found


if __name__ == "__main__":
    listed = offenders(sys.argv[1:] or FOLDERS)
    print(*listed, f"{len(listed)} arrays need a dtype from core/arrays.py", sep="\n")
    sys.exit(bool(listed))
