"""An M/D/1/K queue with a deadline in SimPy, without any gradient. The work is arrivals."""

import random
from collections.abc import Generator

import simpy

import timing

RATE, SERVICE, CAPACITY, DEADLINE = 50.0, 0.018, 10, 0.090
TASKS = 100_000

Steps = Generator[simpy.Event, None, None]


def loss_and_late() -> list[float]:
    rng, env = random.Random(1), simpy.Environment()
    server = simpy.Resource(env, 1)
    lost = late = 0

    def task() -> Steps:
        nonlocal late
        born = env.now
        with server.request() as turn:
            yield turn
            yield env.timeout(SERVICE)
        late += env.now - born > DEADLINE

    def source() -> Steps:
        nonlocal lost
        for _ in range(TASKS):
            yield env.timeout(rng.expovariate(RATE))
            if server.count + len(server.queue) >= CAPACITY:
                lost += 1
            else:
                env.process(task())

    env.process(source())
    env.run()
    return [lost / TASKS, late / TASKS]


if __name__ == "__main__":
    timing.use_one_core()
    timing.report(TASKS, runs=3, run=loss_and_late)
