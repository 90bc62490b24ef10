"""Breaks Beryl on purpose, in every Python process that has this folder on its path.

BERYL_TEST_MUTANT names the fault. It is put in when the module that it spoils is imported.
"""

import os
import sys
from importlib.machinery import PathFinder


def no_fencing(module):
    """A primary heeds no later epoch, and gives up its standby on its own authority."""
    learn = module.Tenure.learn

    def learn_own_epoch(self, lease):
        if lease.epoch == self.lease.epoch:
            learn(self, lease)

    def advance(self, durable, standby):
        is_alone = standby is None or standby.identity != self.awaited
        self.safe = durable if is_alone else max(self.safe, min(durable, standby.held))

    module.Tenure.learn, module.Tenure.advance = learn_own_epoch, advance


def no_standby_acknowledgement(module):
    def advance(self, durable, standby):
        self.safe = durable

    module.Tenure.advance = advance


def repeated_routes(module):
    """A new primary sends the routes that were out under new ids."""

    async def send_afresh(self, route):
        fresh = module.m.RouteOrder(0, 0, -route.route_id, size=route.size, order_id=route.order_id)
        await self._broker.route(fresh)

    def resume(self):
        for route in self._market.routes.values():
            self._shift.spawn(send_afresh(self, route.sent))
            self.send(route.sent)

    module.Dispatcher.resume = resume


def poison(module):
    """A shard crashes on any order with the id "poison"."""
    apply = module.Store.apply

    def crash_or_apply(self, stamp, command):
        if self.name.startswith("shard"):
            for request in getattr(command, "requests", ()):
                is_poison = getattr(request, "id", "") == "poison"
                if is_poison and request.number not in command.quarantined:
                    raise ZeroDivisionError("a fault in a rule")
        apply(self, stamp, command)

    module.Store.apply = crash_or_apply


MUTANTS = {
    "no-fencing": ("beryl.replication.tenure", no_fencing),
    "no-standby-acknowledgement": ("beryl.replication.tenure", no_standby_acknowledgement),
    "repeated-routes": ("beryl.cluster.dispatcher", repeated_routes),
    "poison": ("beryl.journal.store", poison),
}


class Mutator:
    def __init__(self, name, mutate):
        self._name, self._mutate = name, mutate

    def find_spec(self, name, path, target=None):
        if name != self._name:
            return None
        spec = PathFinder.find_spec(name, path, target)
        execute = spec.loader.exec_module

        def execute_and_mutate(module):
            execute(module)
            self._mutate(module)

        spec.loader.exec_module = execute_and_mutate
        return spec


sys.meta_path.insert(0, Mutator(*MUTANTS[os.environ["BERYL_TEST_MUTANT"]]))
