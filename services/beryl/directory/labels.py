"""Bounds the members' own text, which shards keep and repeat without reading it."""

from beryl.model.ids import ID_RULE, is_valid_id
from beryl.model.limits import MAX_LEGS, MAX_REFERENCE_LENGTH
from beryl.model.messages import CancelOrder, Control, Cross, Details, NewOrder, Quotes, Request


def fault_in_labels(request: Request, is_watched: bool) -> str:
    """Empty if there is none."""
    if isinstance(request, NewOrder):
        if request.cancel_on_disconnect and not is_watched:
            return "cancel on disconnect needs a session that is watched"
        return "" if request.details is None else fault_in_details(request.details)
    if isinstance(request, Cross):
        for details in [request.details, *[each.details for each in request.contras]]:
            if details is not None and (fault := fault_in_details(details)):
                return fault
    if (
        isinstance(request, (CancelOrder, Quotes, Control, Cross))
        and len(request.reference) > MAX_REFERENCE_LENGTH
    ):
        return f"a reference is at most {MAX_REFERENCE_LENGTH} characters"
    return ""


def fault_in_details(details: Details) -> str:
    if len(details.legs) > MAX_LEGS:
        return f"there are details of more than {MAX_LEGS} legs"
    texts = [details.account, details.clearing_firm, details.clearing_account, details.cross_id]
    for leg in details.legs:
        texts += [leg.symbol, leg.id]
    if all(not text or is_valid_id(text) for text in texts):
        return ""
    return f"an account, a clearing firm, or the id of a cross or a leg is {ID_RULE}"
