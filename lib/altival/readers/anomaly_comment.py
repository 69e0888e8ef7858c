"""A product's own standard, from the terms that its anomaly's comment lists. They change between baselines."""

import re

from altival.missions import vocabulary
from altival.readers.product import Fields, available

_MENTIONS = {
    "wet_tropo": {"radiometer": r"rad_wet_tropo", "gpd": r"gpd_wet_tropo", "model": r"mod(el)?_wet_tropo"},
    "iono": {"smoothed": r"iono_cor_alt_filtered|filtered_iono", "dual": r"iono_cor_alt", "gim": r"iono_cor_gim"},
    "ocean_tide": {"fes": r"ocean_tide_(sol2|fes)", "got": r"ocean_tide_(sol1|got)"},
    "mss": {"product": r"surf(ace)?_(sol1|cnescls)", "sol2": r"surf(ace)?_(sol2|dtu)"},
    "internal_tide": {"product": r"internal_tide"},
    "non_equilibrium_tide": {"product": r"ocean_tide_non_eq"},
}


def standard(fields: Fields, comment: str, **usual: str) -> dict[str, str]:
    """The sources that the comment names; the `usual` ones where it lists no terms."""
    named = {
        term: " ".join(source for source, pattern in patterns.items() if re.search(pattern, comment))
        for term, patterns in _MENTIONS.items()
    }
    if named["ocean_tide"]:
        required = {term: choices for term, choices in usual.items() if not vocabulary.TERMS[term].optional}
        usual = {term: f"{named.get(term, '')} {required.get(term, '')}" for term in named | required}
    return available(fields, **usual)
