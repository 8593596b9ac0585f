"""Built-in schemes, written again in Python."""

import struct
from collections import OrderedDict

import vndn


class Fdc(vndn.Admission):
    """Equations 2 to 4 of the FDC paper."""

    lifetime_weight = 0.125

    def __init__(self):
        self.threshold = None

    def on_data(self, data):
        residual = data.residual_lifetime
        if residual is None:
            return 1.0
        threshold = residual if self.threshold is None else self.threshold
        weight = self.lifetime_weight
        self.threshold = (1 - weight) * threshold + weight * residual
        return 1.0 if residual >= threshold else residual / threshold


class Lru(vndn.Eviction):
    def __init__(self):
        self.order = OrderedDict()

    def after_insert(self, slot, data):
        self.order[slot] = None

    def after_hit(self, slot, now):
        self.order.move_to_end(slot)

    after_refresh = after_hit

    def before_remove(self, slot):
        del self.order[slot]

    def victim(self, now):
        return next(iter(self.order))


class Cea(vndn.Admission):
    def on_data(self, data):
        return 1

    on_overheard = on_data


class Lcd(vndn.Admission):
    """With a field of its own, which the provider sets and the next cache takes off."""

    def before_send_data(self, data):
        if data.asked is None:
            data.remove(128)
        else:
            data.set(128, struct.pack("?", True))

    def on_data(self, data):
        return data.field(128) == b"\x01"
