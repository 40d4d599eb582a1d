"""make check-model: holds the modelled flops and bytes against valgrind, which needs no hardware counters.

Callgrind gives the number of times that each instruction of the timed calls ran, and simulates a last-level cache.
objdump says which of those instructions are arithmetic, and on how many lanes. The argument is an AVX2 binary, since
valgrind cannot run AVX-512, and one without FMA, which valgrind emulates very slowly. A second argument is a
regular expression for the benchmarks' names.
"""

import functools
import json
import math
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

FLOP_TOLERANCE = 0.05
BYTE_TOLERANCE = 0.15
CALLS = 1

# The simulated cache must be far smaller than the data, as a real one is at the size `node`. But it must hold the
# largest batch, with its sweeps' values and the nodes that the next batches share.
LAST_LEVEL_BYTES = 384 << 10
CASES = [(2, 2, 3, 2), (2, 4, 2, 1), (3, 2, 1, 0), (3, 4, 0, 0)]  # dimension, degree, refinement, and that of CSR

# The solver's phases, on meshes whose finest level is most of the work. The halo needs a second thread, whose part
# callgrind does not collect: thread 0 owns the shared nodes, and so does all the additions, but moves half of the bytes.
PHASES = "residual|linearize|smoother|transfer|vcycle|setup|mixed"
PHASE_CASES = [(2, 2, 4), (3, 2, 1)]  # dimension, degree and refinement
# The halo's cases are finer, since reading the clock and counting the work take some 40 flops in each call.
HALO_CASES = [(2, 2, 6), (3, 2, 2)]

# A law with I2 has kernels of its own in two variants, which the shipped problems do not reach.
I2_CASES = [(2, 1), (4, 0)]  # degree and refinement
I2_PROBLEM = """
[mesh]
builtin = holes-3d
[material]
model = mooney-rivlin
c10 = 0.4
c01 = 0.1
poisson_ratio = 0.3
[boundary bottom]
displacement = 0, 0, 0
"""

ARITHMETIC = re.compile(r"v?(?:(add|sub|mul|div|sqrt|addsub|hadd)|(fn?m(?:add|sub)\d+))([ps])([sd])$")


@dataclass
class Row:
    name: str
    flops: float  # modelled / counted
    bytes: float  # modelled / simulated; NaN where they are not checked

    @property
    def passed(self) -> bool:
        return abs(self.flops - 1) <= FLOP_TOLERANCE and not abs(self.bytes - 1) > BYTE_TOLERANCE


@dataclass
class Job:
    pattern: str
    refine: int
    with_i2: bool = False
    threads: int = 1


@functools.cache
def flops_by_address(binary: str, *options: str) -> dict[int, int]:
    command = ["objdump", "-d", "--no-show-raw-insn", *options, binary]
    listing = subprocess.run(command, check=True, capture_output=True, text=True)
    flops = {}
    for address, mnemonic, operands in re.findall(r"^ *([0-9a-f]+):\t(\S+) *(.*)$", listing.stdout, re.MULTILINE):
        if match := ARITHMETIC.match(mnemonic):
            _, fused, shape, precision = match.groups()
            lanes = 1 if shape == "s" else (32 if "ymm" in operands else 16) // (8 if precision == "d" else 4)
            flops[int(address, 16)] = lanes * (2 if fused else 1)
    return flops


def flops_in_library(library: str, executed: Counter[int], instructions: int) -> int:
    """Of a library such as BLAS. It is too large to disassemble whole, so this takes the stretches that ran most."""
    stretch_bytes = 1 << 16
    stretches: dict[int, list[int]] = {}
    for address in executed:
        stretches.setdefault(address // stretch_bytes, []).append(address)
    total = 0
    for addresses in stretches.values():
        if sum(executed[address] for address in addresses) >= 1e-4 * instructions:
            limits = f"--start-address={min(addresses)}", f"--stop-address={max(addresses) + 15}"
            flops = flops_by_address(library, *limits)
            total += sum(executed[address] * flops.get(address, 0) for address in addresses)
    return total


def read_profile(path: Path, binary: str) -> Counter[str]:
    """The events of one callgrind dump, and its flops."""
    totals: Counter[str] = Counter()
    executed: dict[str, Counter[int]] = {}  # by object and address
    current: Counter[int] = Counter()
    events: list[str] = []
    is_call = False
    for line in path.read_text().splitlines():
        if line.startswith("events:"):
            events = line.split()[1:]
        elif line.startswith("ob="):
            current = executed.setdefault(line[3:], Counter())
        elif line.startswith("0x") and not is_call:  # the line after a call repeats the callee's cost
            address, *counts = line.split()
            totals.update(dict(zip(events, map(int, counts))))
            current[int(address, 16)] += int(counts[0]) if counts else 0
        is_call = line.startswith("calls=")
    for name, addresses in executed.items():
        if Path(name).name == Path(binary).name:
            flops = flops_by_address(binary)
            totals["flops"] += sum(count * flops.get(address, 0) for address, count in addresses.items())
        elif Path(name).is_file():
            totals["flops"] += flops_in_library(name, addresses, totals["Ir"])
    return totals


def measure(binary: str, job: Job, wanted: str) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        bench = [binary, "bench", "--refine", str(job.refine), "--bandwidth-per-core", "30"]
        if job.with_i2:
            Path(folder, "i2.ini").write_text(I2_PROBLEM)
            bench += ["--problem", f"{folder}/i2.ini"]
        listed = subprocess.run([*bench, "--list"], check=True, capture_output=True, text=True).stdout.split()
        names = [name for name in listed if re.search(job.pattern, name) and re.search(wanted, name)]
        if not names:
            return []
        callgrind = ["valgrind", "-q", "--tool=callgrind", f"--callgrind-out-file={folder}/profile"]
        callgrind += ["--dump-instr=yes", "--dump-line=no", "--compress-pos=no", "--compress-strings=no"]
        callgrind += ["--cache-sim=yes", "--simulate-wb=yes", f"--LL={LAST_LEVEL_BYTES},12,64"]
        callgrind += ["--toggle-collect=sb_timed_calls", "--dump-after=sb_timed_calls"]
        bench += ["--filter", f"^({'|'.join(names)})$", "--out", folder]
        bench += ["--benchmark_repetitions=1", f"--benchmark_min_time={CALLS}x"]
        environment = os.environ | {"OMP_NUM_THREADS": str(job.threads), "OMP_WAIT_POLICY": "passive"}
        environment |= {"HWLOC_COMPONENTS": "-x86", "OPENBLAS_CORETYPE": "Sandybridge"}  # a BLAS without FMA
        run = subprocess.run(callgrind + bench, check=False, env=environment, capture_output=True, text=True)
        if run.returncode != 0:
            sys.exit(run.stderr)
        rows = []
        for number, entry in enumerate(json.loads(Path(folder, "benchmarks.json").read_text())["benchmarks"], 1):
            totals = read_profile(Path(folder, f"profile.{number}"), binary)
            lines = sum(totals[event] for event in ("DLmr", "DLmw", "ILdmr", "DLdmr", "DLdmw"))  # fills and write-backs
            name = entry["name"] + (", with I2" if job.with_i2 else "")
            traffic = CALLS * entry["bytes"] / (64 * lines) if job.threads == 1 else math.nan
            rows.append(Row(name, CALLS * entry["flops"] / totals["flops"], traffic))
        return rows


def main(binary: str, wanted: str = "") -> int:
    jobs = []
    for dim, degree, refine, csr_refine in CASES:
        jobs.append(Job(f"^(read_write|sum_factorization|quadrature/.*|tangent/.*|level/.*)/{dim}d/p{degree}(/float)?$", refine))
        jobs.append(Job(f"^spmv/csr/{dim}d/p{degree}$", csr_refine))
    for degree, refine in I2_CASES:
        jobs.append(Job(f"^(quadrature|tangent)/(invariant|coefficients)/3d/p{degree}(/float)?$", refine, with_i2=True))
    for dim, degree, refine in PHASE_CASES:
        jobs.append(Job(f"^({PHASES})/{dim}d/p{degree}$", refine))
    for dim, degree, refine in HALO_CASES:
        jobs.append(Job(f"^halo/{dim}d/p{degree}$", refine, threads=2))
    print(f"{'modelled / counted by valgrind':44}{'flops':>7}{'bytes':>7}")
    failed = passed = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for rows in pool.map(lambda job: measure(binary, job, wanted), jobs):
            for row in rows:
                print(f"{row.name:44}{row.flops:7.3f}{row.bytes:7.3f}{'' if row.passed else '  FAILED'}", flush=True)
                passed += row.passed
                failed += not row.passed
    print(f"{passed} passed, {failed} failed")
    return 1 if failed or not passed else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:3]))
