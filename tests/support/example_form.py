"""Working inputs for measureform."""

IDS = ["measureform"]


def examples(given):
    return {"measureform": {"INPUT": given.streets, "ZONES": given.zones, "NAME_FIELD": "zone"}}
