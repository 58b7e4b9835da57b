"""hyperls serve"""

from argparse import Namespace

from hyperls.server.main import serve


def run(options: Namespace) -> int:
    return serve()
