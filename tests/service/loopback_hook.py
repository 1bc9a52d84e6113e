"""For RAY_START_HOOK: lets `ray start` join a cluster without routing to a public address.

With RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0 Ray stays on loopback, but then starts no second node.
"""

from ray._private import ray_constants, services


def join_on_loopback(*_):
    services.node_ip_address_from_perspective = lambda *_: "127.0.0.1"
    ray_constants.ENABLE_RAY_CLUSTER = True
