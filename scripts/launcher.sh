# shellcheck shell=bash
# How the scripts and the tests start ranks: by MPIEXEC, or else by the mpiexec of MPICC, or else by srun.

# shellcheck source=scripts/slurm.sh
source "${BASH_SOURCE[0]%/*}/slurm.sh"

# Open MPI refuses root, as in a container, unless it is told twice.
if ((EUID == 0)); then
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
fi

# The mpiexec that belongs to MPICC: /opt/mpi/bin/mpiexec for /opt/mpi/bin/mpicc, and mpiexec.mpich for mpicc.mpich.
matching_mpiexec() {
    local wrapper=${MPICC:-mpicc}
    local name=${wrapper##*/}
    local sibling=${wrapper%"$name"}${name/#mpicc/mpiexec}
    if [[ $name == mpicc* ]] && command -v "$sibling" >/dev/null; then echo "$sibling"; else echo mpiexec; fi
}

# Sets the array `launcher` to the user's words, or to the program that this machine has.
find_launcher() {
    read -ra launcher <<<"${MPIEXEC:-}"
    ((${#launcher[@]} == 0)) || return 0
    launcher=("$(matching_mpiexec)")
    if ! command -v "${launcher[0]}" >/dev/null && command -v srun >/dev/null; then launcher=(srun); fi
}

launcher_is_srun() {
    [[ ${launcher[0]##*/} == srun ]]
}

# add_mpiexec_options [RANKS_PER_NODE]. The ranks are left unbound. strainbench then gives each thread a core of its
# own, in order, and stays within a cpuset that Open MPI would ignore.
add_mpiexec_options() {
    case $("${launcher[0]}" --version 2>&1 </dev/null) in
    *"(OpenRTE)"* | *"(Open MPI) "[1-4].*) launcher+=(--bind-to none --oversubscribe --quiet ${1:+--map-by "ppr:$1:node"}) ;;
    *"(Open MPI)"* | *"(PRRTE)"*) launcher+=(--bind-to none --oversubscribe ${1:+--map-by "ppr:$1:node"}) ;;
    *HYDRA* | *"Intel(R) MPI"*)
        # These bind nothing of their own accord. Intel's would prefer the job's placement to -ppn.
        export I_MPI_JOB_RESPECT_PROCESS_PLACEMENT=0
        launcher+=(${1:+-ppn "$1"})
        ;;
    esac
}

# ranks_per_node RANKS THREADS: prints their even share of the fewest nodes of a Slurm job. Prints nothing outside a
# job, and where the nodes have unlike shares, which mpiexec fills in turn by itself.
ranks_per_node() {
    if ! in_slurm_job || [[ $SLURM_JOB_CPUS_PER_NODE == *,* ]]; then return; fi
    local nodes
    nodes=$(nodes_to_fill "$1" "$2")
    echo $((($1 + nodes - 1) / nodes))
}

# default_launcher RANKS: sets `launcher` to a command that starts that many ranks on one node, however few its cores
# are. The tests use it.
default_launcher() {
    find_launcher
    if launcher_is_srun; then
        add_srun_basics
        launcher+=(--nodes=1 --overcommit --cpu-bind=none)
    elif [[ -z ${MPIEXEC:-} ]] && in_slurm_job; then
        add_mpiexec_options "$1"
    elif [[ -z ${MPIEXEC:-} ]]; then
        add_mpiexec_options
    fi
    launcher+=(-n "$1")
}

# choose_launcher RANKS THREADS: sets `launcher` to a command that starts a timed run, on as few nodes as will hold it.
# The command ends with `env` and its assignments, since a launcher need not pass this shell's variables to other nodes.
# A single rank needs no launcher, except in a Slurm job, whose shell may be on a login node.
choose_launcher() {
    find_launcher
    if [[ -z ${MPIEXEC:-} ]] && (($1 == 1)) && ! in_slurm_job; then
        launcher=()
    elif launcher_is_srun; then
        add_srun_basics
        add_srun_placement "$1" "$2"
    else
        [[ -n ${MPIEXEC:-} ]] || add_mpiexec_options "$(ranks_per_node "$1" "$2")"
        launcher+=(-n "$1")
    fi
    launcher_words=${launcher[*]}
    launcher+=(env)
    local name
    for name in $(compgen -e); do
        case $name in
        OMP_NUM_THREADS) ;;
        OMP_* | GOMP_* | KMP_* | OPENBLAS_* | *_NUM_THREADS | MALLOC_* | GLIBC_TUNABLES | HUGETLB_* | PETSC_OPTIONS | UCX_* | FI_* | \
            LIKWID_* | PATH | LD_LIBRARY_PATH | LD_PRELOAD) launcher+=("$name=${!name}") ;;
        esac
    done
    launcher+=(OMP_NUM_THREADS="$2" STRAINBENCH_RANKS="$1" STRAINBENCH_LAUNCHER="$launcher_words")
}
