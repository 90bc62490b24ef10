"""A disk over real files, which forgets or tears what was not synced when its power fails."""

import errno
import os
import random

from beryl.journal.disk import Disk

_SECTOR = 512


class Death(BaseException):
    """The process dies here, in the middle of whatever it was doing."""


class SimulatedDisk(Disk):
    """Renames and removals are taken to be durable at once."""

    def __init__(self, chance: random.Random) -> None:
        self.is_full = False
        # This many of the coming syncs fail.
        self.failing_syncs = 0
        # If it counts down to zero, the process that is using the disk dies.
        self.fuse = 0
        # While it is set, what is left of a dead process can change nothing.
        self.is_detached = False
        self._chance = chance
        # By inode: a descriptor of our own, and the offset and size of each write.
        self._unsynced: dict[int, tuple[int, list[tuple[int, int]]]] = {}

    def write(self, descriptor: int, data: bytes, offset: int) -> None:
        if self.is_detached:
            return
        is_fatal = self._burn()
        if is_fatal or self.is_full:
            data = data[: self._chance.randint(0, len(data))]
        super().write(descriptor, data, offset)
        inode = os.fstat(descriptor).st_ino
        if inode not in self._unsynced:
            self._unsynced[inode] = os.dup(descriptor), []
        self._unsynced[inode][1].append((offset, len(data)))
        if is_fatal:
            raise Death
        self._need_room()

    def sync(self, descriptor: int, metadata: bool = True) -> None:
        if self.is_detached:
            return
        if self._burn():
            raise Death
        fails = self.failing_syncs > 0
        self.failing_syncs -= fails
        self._settle(os.fstat(descriptor).st_ino, is_spoilt=fails)
        if fails:
            raise OSError(errno.EIO, os.strerror(errno.EIO))
        if self._burn():
            raise Death

    def truncate(self, descriptor: int, size: int) -> None:
        if not self.is_detached:
            if self._burn():
                raise Death
            super().truncate(descriptor, size)

    def allocate(self, descriptor: int, offset: int, size: int) -> None:
        self._need_room()

    def lose_power(self) -> None:
        for inode in list(self._unsynced):
            self._settle(inode, is_spoilt=True)

    def _burn(self) -> bool:
        self.fuse -= 1
        self.is_detached = self.fuse == 0
        return self.is_detached

    def _need_room(self) -> None:
        if self.is_full:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def _settle(self, inode: int, is_spoilt: bool) -> None:
        if inode not in self._unsynced:
            return
        descriptor, writes = self._unsynced.pop(inode)
        for offset, size in writes if is_spoilt else ():
            end = min(offset + size, os.fstat(descriptor).st_size)
            kept = self._chance.choice((0, 0.5, 1))
            for sector in range(offset - offset % _SECTOR, end, _SECTOR):
                first, last = max(sector, offset), min(sector + _SECTOR, end)
                if self._chance.random() >= kept and last > first:
                    os.pwrite(descriptor, bytes(last - first), first)
        os.close(descriptor)
