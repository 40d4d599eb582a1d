# shellcheck shell=bash
# What a Slurm job has been given, and how srun starts ranks within it.

in_slurm_job() {
    [[ -n ${SLURM_JOB_ID:-} && -n ${SLURM_JOB_CPUS_PER_NODE:-} ]]
}

# Whether this shell is itself a task of a step, as under `srun --pty bash`. The steps that stand for a batch script or
# for salloc's shell have the highest numbers.
in_slurm_step() {
    [[ ${SLURM_STEP_ID:-} =~ ^[0-9]+$ ]] && ((SLURM_STEP_ID < 0xfffffff0))
}

# A site chooses whether Slurm's CPUs are cores or hardware threads.
slurm_cpus_per_core() {
    local cpus sockets cores
    read -r cpus sockets cores < <(sinfo --noheader --Node --nodes="${SLURM_JOB_NODELIST:-}" --format='%c %X %Y' 2>/dev/null) || true
    if [[ "$cpus $sockets $cores" =~ ^[1-9][0-9]*\ [1-9][0-9]*\ [1-9][0-9]*$ ]]; then
        echo $((cpus > sockets * cores ? cpus / (sockets * cores) : 1))
    else
        LC_ALL=C lscpu 2>/dev/null | awk '/^ *Thread\(s\) per core/ { n = $NF } END { print n ? n : 1 }'
    fi
}

# Sets the array `node_cores` to the cores to use on each node of the job, and `job_threads` to those of each rank.
# A job that asks for tasks gets as many ranks. A step's tasks are no guide, since an interactive shell is one task.
read_allocation() {
    local per_core entries entry cores repeats
    per_core=$(slurm_cpus_per_core)
    # With --threads-per-core or --hint=nomultithread, the job's count of CPUs leaves out the unused hardware threads.
    ((${SLURM_THREADS_PER_CORE:-per_core} >= per_core)) || per_core=$SLURM_THREADS_PER_CORE
    node_cores=()
    IFS=, read -ra entries <<<"$SLURM_JOB_CPUS_PER_NODE" # as in 72(x2),36
    for entry in "${entries[@]}"; do
        [[ $entry =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]] || continue
        cores=$(((BASH_REMATCH[1] + per_core - 1) / per_core))
        for ((repeats = ${BASH_REMATCH[3]:-1}; repeats > 0; repeats--)); do node_cores+=("$cores"); done
    done

    job_threads=1
    local nodes=${#node_cores[@]} node
    local tasks=${SLURM_NTASKS:-$((${SLURM_NTASKS_PER_NODE:-0} * nodes))}
    if in_slurm_step || ((tasks < 2)); then return; fi
    # Slurm itself sets one task for each node in a job that gives only a hint.
    if ((tasks == nodes)) && [[ -n ${SLURM_THREADS_PER_CORE:-} && -z ${SLURM_NTASKS_PER_NODE:-}${SLURM_CPUS_PER_TASK:-} ]]; then return; fi
    local per_node=$(((tasks + nodes - 1) / nodes))
    job_threads=${SLURM_CPUS_PER_TASK:-1}
    ((job_threads * per_node <= node_cores[0])) || job_threads=$((node_cores[0] > per_node ? node_cores[0] / per_node : 1))
    # Without --exclusive the nodes may have unlike shares, which are then just the tasks' own cores.
    ((${#entries[@]} == 1)) || return 0
    for node in "${!node_cores[@]}"; do
        ((node_cores[node] <= per_node * job_threads)) || node_cores[node]=$((per_node * job_threads))
    done
}

# nodes_to_fill RANKS THREADS: prints the fewest of the job's nodes that have a core for each thread, or else all.
nodes_to_fill() {
    local nodes=0 room=0
    while ((room < $1 && nodes < ${#node_cores[@]})); do
        room=$((room + (node_cores[nodes] > $2 ? node_cores[nodes] / $2 : 1)))
        nodes=$((nodes + 1))
    done
    echo "$nodes"
}

# pmi_for SRUN: prints the PMI through which the ranks of MPICC's library find each other, or nothing where the site's
# default is right.
pmi_for() {
    local macros offered pmi
    macros=$("${MPICC:-mpicc}" -dM -E -include mpi.h -x c /dev/null 2>/dev/null) || true
    offered=$("$1" --mpi=list 2>&1 </dev/null) || true
    local wanted=(pmi2)
    if [[ $macros == *'define OPEN_MPI '* ]]; then
        wanted=(pmix pmi2)
    elif [[ $macros == *CRAY_MPICH* || $(scontrol show config 2>/dev/null) =~ MpiDefault\ *=\ (pmi|cray) ]]; then
        return
    fi
    for pmi in "${wanted[@]}"; do
        if grep -qw "$pmi" <<<"$offered"; then echo "$pmi" && return; fi
    done
}

# add_option OPTION [OTHER_NAME...]: appends the option to `launcher`, unless the user has given it under some name.
add_option() {
    local word name
    for word in "${launcher[@]:1}"; do
        for name in "${1%%=*}" "${@:2}"; do
            [[ $word != "$name"* ]] || return 0
        done
    done
    launcher+=("$1")
}

# Completes the srun in `launcher` for any launch.
add_srun_basics() {
    local pmi=
    [[ -n ${SLURM_MPI_TYPE:-} ]] || pmi=$(pmi_for "${launcher[0]}")
    [[ -z $pmi ]] || add_option --mpi="$pmi"
    if in_slurm_job; then add_option --kill-on-bad-exit -K; fi
}

# add_srun_placement RANKS THREADS. Left alone, srun would spread the ranks over all nodes of the job, and give two
# threads the two halves of one core.
add_srun_placement() {
    if in_slurm_job; then
        add_option --nodes="$(nodes_to_fill "$1" "$2")" -N --ntasks-per-node
        add_option --distribution=block:block -m
    fi
    if in_slurm_job || [[ $("${launcher[0]}" --version 2>&1 </dev/null) == slurm* ]]; then
        add_option --threads-per-core=1 --hint
    fi
    launcher+=(-n "$1" -c "$2")
}

if in_slurm_job; then
    read_allocation
    # Each launch states its own placement, which srun would otherwise hold against the job's.
    unset SLURM_NTASKS_PER_NODE SLURM_TRES_PER_TASK SLURM_HINT
    if in_slurm_step; then
        # This shell's step holds the CPUs, and its binding and PMI are not those of the steps to come.
        export SLURM_OVERLAP=1
        unset "${!SLURM_CPU_BIND@}" "${!SLURM_PMIX@}" "${!PMI_@}" PMIX_RANK PMIX_NAMESPACE "${!PMIX_SERVER_@}"
    fi
fi
