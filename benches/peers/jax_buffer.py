"""The on/off buffer in JAX, with its gradient in forward mode. The work is switches."""

import timing

timing.use_one_core()

import jax  # noqa: E402
import jax.numpy as jnp  # noqa: E402

UP, DOWN, MEAN_ON, MEAN_OFF, THETA = 1.75, 1.25, 1.0, 2.0, 4.0
PATHS, CYCLES = 256, 20_000

Carry = tuple[jax.Array, jax.Array, jax.Array, jax.Array]


def path(theta: jax.Array, draws: jax.Array) -> jax.Array:
    def cycle(carry: Carry, draw: jax.Array) -> tuple[Carry, None]:
        x, t, area, loss = carry
        on, off = MEAN_ON * draw[0], MEAN_OFF * draw[1]
        high = x + UP * on
        top = jnp.minimum(high, theta)
        end = jnp.maximum(top - DOWN * off, 0.0)
        area += top * on - (top - x) ** 2 / (2 * UP) + (top**2 - end**2) / (2 * DOWN)
        return (end, t + on + off, area, loss + high - top), None

    zero = jnp.zeros(())
    (_, t, area, loss), _ = jax.lax.scan(cycle, (zero, zero, zero, zero), draws)
    return jnp.array([area, loss]) / t


def values_and_slopes(theta: float, key: jax.Array) -> jax.Array:
    draws = jax.random.exponential(key, (CYCLES, 2, PATHS))
    paths = jax.vmap(path, (None, 2))
    return jnp.concatenate(jax.jvp(lambda at: paths(at, draws).mean(0), (theta,), (1.0,)))


if __name__ == "__main__":
    compiled, seed = jax.jit(values_and_slopes), jax.random.key(1)
    timing.report(2 * PATHS * CYCLES, runs=5, run=lambda: compiled(THETA, seed).tolist())
