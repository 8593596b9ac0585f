"""An application whose every answer can be checked, since the payload follows from the name."""

import vndn


class Echo(vndn.Application):
    metrics = {"asked": "sum", "right": "sum", "wrong": "sum", "bytes": "mean", "delay_s": "mean"}
    period = 1.0
    # A producer answers this much later.
    delay = 0.0

    def __init__(self):
        self.waiting = {}

    def on_enter(self, host):
        if not self.site.is_producer:
            host.wake_at(host.now + host.jitter(self.period))

    def on_timer(self, timer, host):
        if isinstance(timer, vndn.Name):
            host.publish(self.answer(timer, host))
            return
        name = host.name(int(host.random() * 50))
        self.waiting[name] = host.now
        host.ask(name)
        host.record("asked")
        host.wake_at(host.now + self.period)

    def waits_for(self, name):
        return name in self.waiting

    def on_data(self, data, host):
        host.record("right" if data.payload == self.answer(data.name, host).payload else "wrong")
        host.record("bytes", len(data.payload))
        host.record("delay_s", host.now - self.waiting.pop(data.name))

    def serves(self, name, host):
        return self.site.is_producer

    def produce(self, name, host):
        if not self.delay:
            return self.answer(name, host)
        host.wake_at(host.now + self.delay, name)
        return None

    def answer(self, name, host):
        number = host.number(name)
        return host.data(name, bytes([number, 0, 7]) + bytes(10 * number), 2.0)


class Late(Echo):
    delay = 0.3
