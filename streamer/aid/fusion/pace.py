"""The fused mode's one control: the share of wrong selections that the person accepts."""

PACES = range(1, 10)
ERRORS_A_PACE = 0.005


def within_range(pace: float) -> float:
    return min(max(pace, PACES[0]), PACES[-1])


def accepted_errors(pace: float) -> float:
    return ERRORS_A_PACE * within_range(pace)
