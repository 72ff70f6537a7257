IDS = ["simplifynetwork"]


def examples(given):
    return {"simplifynetwork": {"INPUT": given.streets}}
