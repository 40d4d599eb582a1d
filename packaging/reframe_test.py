# The two figures of merit as a ReFrame test. With strainbench built in this checkout, or on the PATH:
#
#     reframe -c packaging/reframe_test.py -r --performance-report [-S num_tasks=128 -S num_cpus_per_task=1]
import json
import pathlib
from typing import Any

import reframe as rfm
import reframe.utility.sanity as sn

BUILT = pathlib.Path(__file__).resolve().parent.parent / "build" / "strainbench"


@rfm.simple_test
class strainbench_merit(rfm.RunOnlyRegressionTest):
    descr = "Matrix-free hyperelasticity: the operator and the whole solve"
    valid_systems = ["*"]
    valid_prog_environs = ["*"]
    executable = str(BUILT) if BUILT.exists() else "strainbench"
    executable_opts = ["bench", "--size", "merit", "--out", "run"]
    exclusive_access = True
    time_limit = "15m"
    # Add your own nodes' figures, as in "cluster:cpu": {"operator": (1900, -0.05, None, "MDoF/s")}.
    reference = {}  # type: dict[str, Any]

    @run_before("run")
    def add_threads_and_report(self) -> None:
        if self.num_cpus_per_task:
            self.env_vars["OMP_NUM_THREADS"] = self.num_cpus_per_task
        self.postrun_cmds = [f"{self.executable} report run"]
        self.keep_files = ["run"]

    def summary(self) -> Any:
        return json.loads((pathlib.Path(self.stagedir) / "run" / "summary.json").read_text())

    def figure(self, name: str) -> float:
        return next(f["value"] for f in self.summary()["figures"] if f["name"] == name) / 1e6

    @sanity_function
    def run_is_valid(self) -> Any:
        return sn.assert_found(r"^The run is VALID", self.stdout)

    @performance_function("MDoF/s")
    def operator(self) -> float:
        return self.figure("operator")

    @performance_function("MDoF/s")
    def solve(self) -> float:
        return self.figure("solve")
