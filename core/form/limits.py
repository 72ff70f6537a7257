"""The range of MAX_STEPS, which the dialog shows before numpy is loaded."""

DEFAULT_STEPS = 20
FEWEST_STEPS, MOST_STEPS = 4, 200
