"""The Python process behind each open page."""

import sys

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager


class PatientKernels(AsyncMappingKernelManager):
    """Culls abandoned kernels, but not those that a crowded machine is slow to start."""

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        if getattr(self.get_kernel(kernel_id), "execution_state", None) != "starting":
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
