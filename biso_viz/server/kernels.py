"""The Python process behind each open page."""

import sys
from datetime import UTC, datetime
from typing import Any
from weakref import WeakSet

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import KernelManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

# How many times the usual linger a page may take to make its first connection.
FIRST_CONNECTION = 4


class PatientKernels(AsyncMappingKernelManager):
    """Culls abandoned kernels, but waits longer for a page that is still loading."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)  # type: ignore[no-untyped-call]
        self._reached: WeakSet[KernelManager] = WeakSet()

    def notify_connect(self, kernel_id: str) -> None:
        super().notify_connect(kernel_id)  # type: ignore[no-untyped-call]
        if kernel_id in self:
            self._reached.add(self.get_kernel(kernel_id))

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        kernel, now = self.get_kernel(kernel_id), datetime.now(UTC)
        quiet = (now - getattr(kernel, "last_activity", now)).total_seconds()
        if kernel in self._reached or quiet > FIRST_CONNECTION * self.cull_idle_timeout:
            await super().cull_kernel_if_idle(kernel_id)  # type: ignore[no-untyped-call]


class ThisPython(KernelSpecManager):
    """Offers only the interpreter that runs the server.

    A `python3` kernel that the user installed for another project would not have biso_viz.
    """

    def find_kernel_specs(self) -> dict[str, str]:
        return {"python3": ""}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        return KernelSpec(
            argv=[
                sys.executable,
                *("-m", "ipykernel_launcher", "-f", "{connection_file}"),
                # Visitors would otherwise queue for one history file in the host's home.
                "--HistoryManager.enabled=False",
                "--IPKernelApp.log_level=ERROR",
            ],
            display_name="Python 3",
            language="python",
            # Many visitors share few cores, and the matrices are small.
            env={"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        )
