"""Turn the `device` and `engine` settings into a backend that exists on this machine."""

import torch

from qel.circuits.backend import Backend
from qel.errors import InputError
from qel.settings.stages import ExecutionSettings


def choose_backend(execution: ExecutionSettings) -> Backend:
    device = execution.device
    if device == "auto":
        use_gpu = torch.cuda.is_available() and execution.engine != "native"
        device = "cuda" if use_gpu else "cpu"
    if execution.engine == "native" and device != "cpu":
        raise InputError(f"The native engine runs on the CPU only. Use --engine torchquantum for '{device}'.")
    index = int(device.partition(":")[2] or 0)
    missing_cuda = device.startswith("cuda") and index >= torch.cuda.device_count()
    missing = missing_cuda or (device == "mps" and not torch.backends.mps.is_available())
    if missing and not execution.scheduler:  # A cluster's workers may have what this machine lacks.
        raise InputError(f"torch finds no '{device}' device on this machine. Use --device cpu or --device auto.")
    return Backend("native" if device == "cpu" and execution.engine != "torchquantum" else "torchquantum", device)
