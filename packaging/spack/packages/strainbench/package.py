# From the checkout:
#
#     spack repo add packaging/spack && spack dev-build strainbench@local
from spack.package import *


class Strainbench(MakefilePackage):
    """Benchmarks of matrix-free finite-strain hyperelasticity, with MPI and OpenMP."""

    has_code = False  # the source is the checkout
    version("local")

    variant("likwid", default=False, description="Count hardware events with LIKWID")
    variant("papi", default=False, description="Count hardware events with PAPI")
    variant(
        "degrees",
        default="all",
        values=("all", "1", "2", "3", "4", "5", "6", "7", "8"),
        multi=True,
        description="Polynomial degrees to compile; the figures of merit need only 2",
    )

    depends_on("c", type="build")
    depends_on("cxx", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("mpi")
    depends_on("petsc@3.18: +mpi +double ~complex")
    depends_on("hwloc@2.2:")
    depends_on("jansson")
    depends_on("benchmark@1.6.1:")
    depends_on("gnuplot", type="run")
    depends_on("likwid", when="+likwid")
    depends_on("papi", when="+papi")

    def variables(self) -> "list[str]":
        """Make needs the same ones to build and to install. Spack's wrapper adds the target's flags."""
        spec = self.spec
        degrees = spec.variants["degrees"].value
        return [
            f"CC={spack_cc}",
            f"CXX={spack_cxx}",
            f"MPICC={spec['mpi'].mpicc}",
            "ARCH=",
            f"LIKWID={'yes' if spec.satisfies('+likwid') else 'no'}",
            f"PAPI={'yes' if spec.satisfies('+papi') else 'no'}",
            f"PREFIX={self.prefix}",
        ] + ([] if "all" in degrees else [f"DEGREES={' '.join(degrees)}"])

    def build(self, spec: "Spec", prefix: "Prefix") -> None:
        make(*self.variables())

    def install(self, spec: "Spec", prefix: "Prefix") -> None:
        make("install", *self.variables())
