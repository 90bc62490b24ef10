"""The coordinator's rules for leases. A lease takes effect only once it has been stored."""

from beryl.model import messages as m


def may_grant(current: m.Lease, claim: m.Lease) -> bool:
    """Only a copy that holds all that has been acknowledged can open a new epoch."""
    if claim.version != current.version + 1:
        return False
    if claim.epoch == current.epoch:
        return (claim.primary, claim.run) == (current.primary, current.run)
    if claim.primary == current.primary:
        return claim.epoch == current.epoch + 1 and claim.standby in ("", current.standby)
    is_in_sync = bool(current.standby) and claim.primary == current.standby
    return claim.epoch == current.epoch + 1 and is_in_sync and not claim.standby


def next_epoch(current: m.Lease, identity: str, run: str) -> m.Lease:
    """A primary that resumes keeps its standby. A standby that takes over has none."""
    standby = current.standby if identity == current.primary else ""
    return m.Lease(current.source, current.version + 1, current.epoch + 1, identity, standby, run)


def with_standby(current: m.Lease, standby: str) -> m.Lease:
    source, version = current.source, current.version + 1
    return m.Lease(source, version, current.epoch, current.primary, standby, current.run)


def first_lease(source: str, copies: list[m.Here]) -> m.Lease:
    """With no lease on record, the copy that led last has it all. Ties go to the first given."""
    best = max(copies, key=lambda copy: (copy.led, copy.status.records if copy.status else 0))
    return m.Lease(source, 1, best.led + 1, best.identity, "", best.run)
