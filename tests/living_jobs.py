"""Jobs on the equator with money and with a day boat, whose plans can be worked out by hand."""

from tests.equator import SPEED_KN, area, site

RATES = {"cost_per_nm": 10 / SPEED_KN, "cost_per_h": 5, "cost_if_used": 100}


def fishing(**keys):
    """Anna is out 8 h, and sails 6 of them: she costs 60 + 40 + 100, and earns 900."""
    sites = [
        site("Near", 0.1, value=400, hours=1),
        site("Bank", 0.3, value=500, hours=1),
        site("Poor", -0.5, value=20),
        site("Deep", 0.2, value=900, needs=["longline"]),
    ]
    job = area(sites, {"end": "start", "has": ["pots"], **RATES}, objective="profit")
    job["vessels"].append({"name": "Berit", "start": [0, 0], "has": ["pots"], "cost_if_used": 5000})
    return job | keys


def farms(vessel=(), **keys):
    """One farm fills a day. Hour 0 is 06:00 on a Friday, and Sunday is off."""
    sites = [site(name, 0.2, hours=5) for name in ("A", "B", "C")]
    roster = {"in_port": "18:00-06:00", "days_off": ["Sun"], "depart": "2027-05-07T06:00"}
    return (
        area(
            sites,
            {"end": "start", **RATES, **dict(vessel)},
            ports=[site("Quay", 0)],
            timezone="UTC",
        )
        | roster
        | keys
    )
