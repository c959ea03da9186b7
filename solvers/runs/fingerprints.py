"""What ties a result's claims to the shop that they were proved for."""

import hashlib

from greenshop.model.results.result import Result
from greenshop.model.shop.records import Shop

# Rises when a fault is found that could have given false bounds. Earlier ones then do not count.
_PROOFS = "3"


def shop_digest(shop: Shop) -> str:
    return _digest(shop.model_dump_json(exclude={"name", "description"}, exclude_defaults=True))


def fingerprint(shop: Shop, result: Result, constrained: bool = False) -> str:
    """`constrained`: the claims are about the shop with a user's constraints added."""
    return f"{_PROOFS}:{shop_digest(shop)[:32]}:{_claims_digest(result, constrained)[:32]}"


def is_of_another_shop(shop: Shop, result: Result) -> bool:
    version, *digests = (result.fingerprint or "").split(":")
    return version == _PROOFS and digests[:1] != [shop_digest(shop)[:32]]


def doubt_about(shop: Shop, result: Result) -> str | None:
    """Why the result's bounds and proofs do not count for this shop; None if they do."""
    if not result.fingerprint:
        return "it has no fingerprint to show which shop they were made for"
    if not result.fingerprint.startswith(f"{_PROOFS}:"):
        return (
            "its fingerprint is from an earlier release, "
            "in which a fault of CP-SAT could give false proofs"
        )
    if is_of_another_shop(shop, result):
        return "its fingerprint shows that they were made for another shop, or before an edit to it"
    if all(result.fingerprint != fingerprint(shop, result, each) for each in (False, True)):
        return "its fingerprint shows that they were edited"
    return None


def _claims_digest(result: Result, constrained: bool) -> str:
    points = [result.limits, result.lower_bounds, *result.bound_set]
    numbers = [sorted((name, float(value)) for name, value in each.items()) for each in points]
    claims = sorted(result.objectives), result.status, numbers, constrained
    best = result.optimum
    optimum = [(best.objective, float(best.bound), best.proved)] if best else []
    return _digest(repr((*claims, *optimum)))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
