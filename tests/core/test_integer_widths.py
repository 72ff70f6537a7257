"""No array's width depends on the platform."""

import pytest
from integer_widths import offenders, offenders_in


def test_every_integer_array_has_a_dtype():
    assert offenders() == [], "give each a dtype from core/arrays.py"


@pytest.mark.parametrize(
    "unsafe, safe",
    [
        ("np.arange(n) * count", "np.arange(n, dtype=COUNT) * count"),
        ("np.full(n, -1)", "np.full(n, -np.inf)"),
        ("np.array([len(one) for one in parts])", "np.array([one / 2 for one in parts])"),
        ("np.zeros(n, int)", "np.zeros(n, COUNT)"),
        ("values.astype(int)", "values.astype(INDEX)"),
        ("flags.cumsum()", "np.cumsum(flags, out=offsets)"),
        ("np.where(back, -1, 1)", "np.where(back, -1, sizes)"),
        ("np.unique([start, end])", "np.unique(ends * (1, 0))"),
        ("np.tile([1, -1], n)", "np.tile(steps, n)"),
    ],
)
def test_the_scan_tells_them_apart(unsafe, safe):
    assert [line for line, _ in offenders_in(f"{safe}\n{unsafe}")] == [2]
