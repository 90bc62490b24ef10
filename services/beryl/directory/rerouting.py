"""Takes the requests of a class that has moved out of a batch that was routed before."""

from beryl.directory.router import Router
from beryl.model import messages as m
from beryl.model.message import altered
from beryl.model.splitting import part_of


def split(router: Router, batch: m.Requests, move: m.MoveClass) -> tuple[m.Requests, m.Requests]:
    """What stays, and what goes. Either may be left with no request."""

    def half(is_moved: bool) -> list[m.Request]:
        def is_wanted(name: str | int) -> bool:
            return (router.class_of(name) == move.underlying) == is_moved

        parts = (part_of(each, is_wanted, not is_moved) for each in batch.requests)
        return [each for each in parts if each is not None]

    return altered(batch, requests=half(False)), altered(
        batch, requests=half(True), move=move.number
    )
