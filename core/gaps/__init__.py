"""Gaps: the areas that lines enclose."""
