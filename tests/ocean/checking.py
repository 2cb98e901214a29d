"""compliance-checker, kept off the network."""

import socket
from importlib import import_module
from unittest import mock

import pytest


def cf_findings(path):
    """The errors and warnings that the CF-1.8 checks find."""
    suite = pytest.importorskip(
        "compliance_checker.suite", reason="compliance-checker is absent"
    ).CheckSuite()
    refuse = mock.Mock(side_effect=OSError("no network in tests"))
    with mock.patch.object(socket.socket, "connect", refuse), mock.patch("socket.getaddrinfo", refuse):
        suite.checkers["cf:1.8"] = import_module("compliance_checker.cf.cf_1_8").CF1_8Check
        with suite.load_dataset(str(path)) as dataset:
            groups, crashes = suite.run_all(dataset, ["cf:1.8"])["cf:1.8"]
    assert not crashes and not refuse.called
    return [message for group in groups if group.value[0] < group.value[1] for message in _messages(group)]


def _messages(group):
    return [*group.msgs, *(message for child in group.children or () for message in _messages(child))]
