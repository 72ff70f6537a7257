"""The limits that the dialog and the style need before numpy is loaded."""

DEFAULT_STEPS = 20
FEWEST_STEPS, MOST_STEPS = 4, 200
#: A zone with fewer has no order worth showing: a few streets fill few bins, and look orderly.
MIN_JUNCTIONS = 20
