# SPDX-License-Identifier: GPL-3.0-or-later
"""Starts UHD's own simulated USRP, `type=sim`, which Debian ships without two of its parts.

Those are the program that starts its servers, and the package mprpc. Both are replaced here. The
servers run in a process of their own, since gevent would patch the threads of a radio's process.
"""

import ctypes
import os
import signal
import sys
import types

PR_SET_PDEATHSIG = 1
HOST_SCOPE = 254


class ProcessManager:
    """What libuhd calls to start and to stop the simulator."""

    def __init__(self, arguments):
        self._command = [sys.executable, __file__, arguments[0].partition("config=")[2]]

    def start(self):
        """Returns once it serves, since libuhd would wait for only a few seconds."""
        ours, theirs = os.pipe()
        output = [(os.POSIX_SPAWN_DUP2, theirs, 1)]
        self._pid = os.posix_spawn(sys.executable, self._command, os.environ, file_actions=output)
        os.close(theirs)
        os.read(ours, 1)

    def pid(self):
        return self._pid

    def stop(self, _timeout=None):
        os.kill(self._pid, signal.SIGKILL)
        return True

    terminate = stop


def install():
    """Makes libuhd find this module in place of its own."""
    sys.modules["usrp_mpm"] = sys.modules["usrp_mpm.process_manager"] = sys.modules[__name__]


class RPCServer:
    """Answers MessagePack-RPC calls with its own methods."""

    client_host, client_port = "127.0.0.1", 0

    def __init__(self, **_options):
        pass

    def __call__(self, connection, _address):
        import msgpack

        calls = msgpack.Unpacker()
        while data := connection.recv(2**16):
            calls.feed(data)
            for _, number, method, arguments in calls:
                try:
                    answer = None, getattr(self, method)(*arguments)
                except Exception as error:  # the caller decides whether it matters
                    answer = str(error), None
                connection.sendall(msgpack.packb([1, number, *answer]))


def serve(config):
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    sys.modules["mprpc"] = types.SimpleNamespace(RPCServer=RPCServer)
    sys.modules["usrp_mpm.libpyusrp_periphs"] = types.SimpleNamespace()  # a real one's hardware
    import threading

    import numpy as np
    import pyroute2
    from usrp_mpm import discovery, mpmlog, mpmtypes, rpc_server
    from usrp_mpm.simulator import chdr_stream, stream_endpoint_node

    del sys.modules["usrp_mpm.libpyusrp_periphs"]  # the logger does without it only if it is absent
    mpmlog.get_main_logger().setLevel("ERROR")
    links = pyroute2.IPRoute.get_links  # which no longer takes the list that it is given
    pyroute2.IPRoute.get_links = lambda self, *ids, **by: links(self, *np.ravel(ids).tolist(), **by)
    # libuhd's resolver finds no IPv4 address, not even 127.0.0.1, while that is the only one.
    with pyroute2.IPRoute() as routes:
        if not routes.get_addr(address="127.0.0.2"):
            loopback = routes.link_lookup(ifname="lo")[0]
            routes.addr("add", index=loopback, address="127.0.0.2", prefixlen=8, scope=HOST_SCOPE)
    # Its flow control stops for good after a megabyte.
    chdr_stream.ChdrOutputStream._can_fit_packet = lambda *_: True
    chdr_stream.ChdrOutputStream.queue_packet = lambda *_: None
    # A status may still come after its stream has ended.
    node = stream_endpoint_node.StreamEndpointNode
    take_status = node._handle_strs_packet

    def take_any_status(self, packet, **options):
        if self.output_stream or packet.get_header().dst_epid in self.strs_handlers:
            take_status(self, packet, **options)

    node._handle_strs_packet = take_any_status
    state = mpmtypes.SharedState()
    server = rpc_server.MPMServer(state, {"config": config, "rpc_timeout_interval": 1000})
    described = server.get_device_info  # of which libuhd takes only texts
    server.get_device_info = lambda: {key: str(value) for key, value in described().items()}
    threading.Thread(target=discovery._discovery_process, args=(state, "127.0.0.1")).start()
    listener = rpc_server.StreamServer(("127.0.0.1", mpmtypes.MPM_RPC_PORT), server)
    listener.start()
    print(flush=True)
    listener.serve_forever()


if __name__ == "__main__":
    serve(sys.argv[1])
