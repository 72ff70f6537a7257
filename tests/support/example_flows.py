IDS = ["centrality", "locatefacilities"]


def examples(given):
    return {
        "centrality": {"INPUT": given.streets, "RADII": "300,0", "WAY_ROUND": True},
        "locatefacilities": {"INPUT": given.streets, "DEMAND": given.stops, "COUNT": 2},
    }
