"""The bouncing ball in diffrax, batched, with its gradient in forward mode. The work is paths."""

import timing

timing.use_one_core()

import diffrax  # noqa: E402
import jax  # noqa: E402
import jax.numpy as jnp  # noqa: E402
import optimistix  # noqa: E402

GRAVITY, HEIGHT, HORIZON, TOLERANCE = 9.81, 10.0, 10.0, 1e-8
RESTITUTION_AND_DRAG = [0.9, 0.1]
BATCH, CALLS = 256, 3
FLIGHTS = 6  # A scan needs the count in advance.

Carry = tuple[jax.Array, jax.Array]


def area_twice(parameters: jax.Array) -> tuple[jax.Array, jax.Array]:
    term = diffrax.ODETerm(lambda t, u, drag: jnp.array([u[1], -GRAVITY - drag * u[1], u[0]]))
    finder = optimistix.Newton(TOLERANCE, TOLERANCE)
    event = diffrax.Event(lambda t, y, args, **_: y[0], finder, direction=False)

    def flight(carry: Carry, _: None) -> tuple[Carry, None]:
        start, state = carry
        solution = diffrax.diffeqsolve(
            term,
            diffrax.Tsit5(),
            start,
            HORIZON,
            None,
            state,
            parameters[1],
            event=event,
            adjoint=diffrax.ForwardMode(),
            stepsize_controller=diffrax.PIDController(TOLERANCE, TOLERANCE),
            max_steps=64,
        )
        _, speed, area = solution.ys[-1]
        return (solution.ts[-1], jnp.array([0.0, -parameters[0] * speed, area])), None

    first = (jnp.zeros(()), jnp.array([HEIGHT, 0.0, 0.0]))
    (_, last), _ = jax.lax.scan(flight, first, length=FLIGHTS)
    return last[2], last[2]


def value_and_slopes(parameters: jax.Array) -> jax.Array:
    slopes, value = jax.jacfwd(area_twice, has_aux=True)(parameters)
    return jnp.array([value, *slopes])


if __name__ == "__main__":
    compiled = jax.jit(jax.vmap(value_and_slopes))
    batch = jnp.tile(jnp.array(RESTITUTION_AND_DRAG), (BATCH, 1))
    timing.report(
        BATCH * CALLS,
        runs=40,
        run=lambda: [compiled(batch).block_until_ready() for _ in range(CALLS)][-1][0].tolist(),
    )
