"""Working parameters for service areas and accessibility."""

IDS = ["serviceareas", "accessibility"]


def examples(given):
    lines, stops = {"INPUT": given.streets}, given.stops
    return {
        "serviceareas": {**lines, "CENTRES": stops, "BANDS": "100,250", "POPULATION": given.zones},
        "accessibility": {**lines, "ORIGINS": stops, "DESTINATIONS": stops, "MAX_COST": 500},
    }
