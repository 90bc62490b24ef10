"""The faults that strike a whole site."""

import time

from beryl.model.sources import BRIDGE
from beryl.ops.drills.exercise import Exercise
from beryl.ops.drills.site import Site
from beryl.ops.drills.timeline import until

_LAG_SECONDS = 1.0


def site_loss(drill: Exercise) -> None:
    first, second = drill.stage.sites
    drill.strike("every process of the first site is killed")
    first.destroy()
    _promote(second, drill)


def site_loss_async(drill: Exercise) -> None:
    first = drill.stage.first
    drill.strike("the line to the second site stalls")
    first.process_of(BRIDGE).suspend()
    time.sleep(_LAG_SECONDS)
    site_loss(drill)


def failback(drill: Exercise) -> None:
    first, second = drill.stage.sites
    site_loss(drill)
    drill.note("The first site is started again, with: beryl dr follow")
    first.start("dr", "follow")
    first.until_started()
    first.until_following()
    drill.note("The first site has caught up")
    _promote(first, drill, "--force")
    until(lambda: second.has_ended, "the second site to stop")
    first.until_whole()


def _promote(site: Site, drill: Exercise, *flags: str) -> None:
    words = " ".join(("beryl dr promote", *flags))
    asked_at = drill.note(f"At the {site.folder.name} site, the operator types: {words}")
    promotion = site.command("dr", "promote", str(site.folder), *flags)
    ends = {each["source"]: each["sequence"] for each in promotion["ends"]}
    where = ", ".join(f"{source} at sequence {at}" for source, at in ends.items())
    is_whole = promotion["drained"] or promotion["synchronous"]
    verdict = "nothing is lost" if is_whole else "what came after is lost"
    promoted_at = drill.note(f"It answers: the journals end with {where}, and {verdict}")
    drill.ends = None if is_whole else ends
    drill.reopenings.append(drill.load.until_accepting(promoted_at) - asked_at)
