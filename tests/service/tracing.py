"""Watch every address that a command and its descendants use, where no packet can get out."""

import re
import shutil
import subprocess

from tests.service.drivers import only_loopback
from tests.support import unavailable

# What a test run may have set to keep Ray quiet. The product must do without.
UNPROTECTED = dict.fromkeys(
    ["RAY_USAGE_STATS_ENABLED", "RAY_USAGE_STATS_REPORT_URL", "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"]
)
_OWN_NETWORK = ["unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"']


def strace(file):
    """The words to put before a command, which must not be started with UNPROTECTED otherwise."""
    if not shutil.which("strace"):
        unavailable("strace is not installed")
    calls = "trace=bind,connect,sendto,sendmsg,sendmmsg"
    tracer = ["strace", "-f", "--seccomp-bpf", "-qq", "-s0", "-e", calls, "-o", str(file)]
    if only_loopback():
        return tracer
    if subprocess.run([*_OWN_NETWORK, "sh", "true"]).returncode:
        unavailable("needs a network namespace with only loopback")
    return [*_OWN_NETWORK, "sh", *tracer]


def assert_only_loopback(file):
    trace = file.read_text()
    addresses = set(re.findall(r'(?:inet_addr\(|AF_INET6, )"([^"]*)"', trace))
    assert addresses and addresses <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
    assert "htons(53)" not in trace, "a name was looked up"
