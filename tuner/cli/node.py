"""`tuner node`."""

from contextlib import suppress
from typing import Annotated

from typer import Option

from tuner.cli.output import say
from tuner.errors import InputError


def node(
    head: Annotated[bool, Option("--head", help="Start a new cluster.")] = False,
    ray: Annotated[
        str | None, Option(metavar="ADDRESS", help="The head to join, as HOST:PORT.")
    ] = None,
    host: Annotated[
        str | None, Option(help="The head's name or address for other nodes. Default: 127.0.0.1.")
    ] = None,
    port: Annotated[
        int | None, Option(min=1024, max=65535, help="The head's port. Default: 6379.")
    ] = None,
    workers: Annotated[
        int | None, Option(min=0, help="Simulations at once. Default: one per core.")
    ] = None,
) -> None:
    """Lend this machine's cores to a Ray cluster, until stopped."""
    from tuner.execution.executor import available_cores
    from tuner.execution.ray_node import RayNode
    from tuner.execution.ray_plan import DEFAULT_PORT, Plan, checked_address

    if head == bool(ray):
        raise InputError("give either --head to start a cluster, or --ray HOST:PORT to join one")
    if ray and (host or port):
        raise InputError("--host and --port are for --head; a node that joins needs only --ray")
    if host in ("0.0.0.0", "::"):
        raise InputError("--host must be a name or address at which other machines find this one")
    cores = available_cores() if workers is None else workers
    if ray:
        plan = Plan(cores, join=checked_address(ray), takes_tasks=False)
    else:
        plan = Plan(cores, host=host or Plan.host, port=port or DEFAULT_PORT, takes_tasks=False)
    with suppress(KeyboardInterrupt), RayNode(plan) as own:
        say(f"This node gives {cores} cores to the cluster. Use it with: --ray {own.start()}")
        own.receive()  # raises when the node ends
