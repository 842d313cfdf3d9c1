#!/usr/bin/env python3
"""Has `coldsign serve` sign a request: client.py SOCKET REQUEST.json REFERENCE"""

import json
import socket
import sys
import time


class Refused(Exception):
    """The service said no. Branch on `kind`; `field` says where the fault is."""

    def __init__(self, error):
        super().__init__(error["message"])
        data = error["data"]
        self.kind, self.field, self.warnings = data["kind"], data["field"], data["warnings"]


def call(path, method, **params):
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(30)
        connection.connect(path)
        line = json.dumps({"jsonrpc": "2.0", "id": 1, "method": method, "params": params})
        connection.sendall(line.encode() + b"\n")
        line = connection.makefile("rb").readline()
    if not line.endswith(b"\n"):
        raise ConnectionError("the service hung up")
    answer = json.loads(line)
    if "error" in answer:
        raise Refused(answer["error"])
    return answer["result"]


def warn(warnings):
    for warning in warnings:
        print("warning:", warning, file=sys.stderr)


def sign(path, request, reference, attempts=30):
    """The reference makes it safe to ask again: the service gives back its first document."""
    request = {**request, "reference": reference}
    for left in reversed(range(attempts)):
        try:
            result = call(path, "sign", request=request, with_warnings=True)
            warn(result["warnings"])
            return result["document"]
        except PermissionError:
            raise
        except (OSError, Refused) as error:
            if not left or (isinstance(error, Refused) and error.kind != "busy"):
                raise
            time.sleep(1)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    _, path, request_file, reference = sys.argv
    try:
        with open(request_file, encoding="utf-8") as file:
            print(json.dumps(sign(path, json.load(file), reference)))
    except Refused as refusal:
        warn(refusal.warnings)
        sys.exit(f"{refusal.kind}: {refusal}")
    except OSError as error:
        sys.exit(f"{error}; it is safe to ask again with the same reference")
