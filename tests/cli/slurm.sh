# shellcheck shell=bash disable=SC2016,SC2154
# The command lines of launches within a Slurm job, through stand-ins for its programs.

# in_job CPUS_PER_NODE [VARIABLE=VALUE...]: from here on, the shell is that of such a job.
in_job() {
    if [[ ! -d slurm ]]; then
        mkdir slurm
        for name in srun sinfo scontrol; do ln -s "$root/tests/tools/slurm_stand_in.sh" "slurm/$name"; done
        ln -s "$root/tests/tools/mpiexec_stand_in.sh" slurm/mpiexec
        printf '#!/bin/sh\necho "#define $STAND_IN_MACRO 1"\n' >slurm/mpicc
        chmod +x slurm/mpicc
    fi
    unset "${!SLURM_@}" MPIEXEC
    export PATH=$PWD/slurm:$PATH STAND_IN_LOG=$PWD/launches STAND_IN_MACRO=OPEN_MPI STAND_IN_FOR=openmpi5
    export SLURM_JOB_ID=7 SLURM_JOB_NODELIST='n[1-64]' SLURM_JOB_CPUS_PER_NODE=$1 "${@:2}"
    source "$root/scripts/launcher.sh"
}

# launches_with RANKS THREADS TEXT: the launcher's command line ends with the text.
launches_with() {
    MPICC=$PWD/slurm/mpicc choose_launcher "$1" "$2"
    [[ $launcher_words == *"$3" ]] || { echo "not $3: $launcher_words" && false; }
}

test_ranks_fill_nodes_before_they_take_more() {
    in_job '40(x64)'
    launches_with 20 1 '--map-by ppr:20:node -n 20'
    launches_with 30 1 '--map-by ppr:15:node -n 30'
    STAND_IN_FOR=mpich launches_with 16 10 'mpiexec -ppn 2 -n 16'
    export MPIEXEC='srun --cpu-bind=cores'
    local rest='--distribution=block:block --threads-per-core=1'
    launches_with 1 1 "--nodes=1 $rest -n 1 -c 1"
    launches_with 20 1 "srun --cpu-bind=cores --mpi=pmix --kill-on-bad-exit --nodes=1 $rest -n 20 -c 1"
    launches_with 160 1 "--nodes=8 $rest -n 160 -c 1"
    launches_with 7 6 "--nodes=3 $rest -n 7 -c 6"
    launches_with 2000 1 "--nodes=64 $rest -n 2000 -c 1"
    MPIEXEC='srun -N 4 --mpi=pmi2 -m cyclic --hint=multithread' launches_with 4 2 'multithread --kill-on-bad-exit -n 4 -c 2'
}

test_every_node_gets_the_variables_that_bear_on_speed_and_no_secrets() {
    in_job '40(x2)' UCX_TLS=rc 'PETSC_OPTIONS=-a -b' MY_TOKEN=secret
    launches_with 40 1 '-n 40'
    printf '%s\n' "${launcher[@]}" >words
    grep -qx 'UCX_TLS=rc' words
    grep -qx 'PETSC_OPTIONS=-a -b' words
    lacks words MY_TOKEN
}

test_the_pmi_suits_the_mpi() {
    in_job 40 MPIEXEC=srun
    local rest='--kill-on-bad-exit --nodes=1 --distribution=block:block --threads-per-core=1 -n 2 -c 1'
    STAND_IN_MACRO=MPICH_VERSION launches_with 2 1 "srun --mpi=pmi2 $rest"
    STAND_IN_MACRO=CRAY_MPICH_VERSION launches_with 2 1 "srun $rest"
    SLURM_MPI_TYPE=pmix_v3 launches_with 2 1 "srun $rest"
}

# allocation_is CORES THREADS IN_JOB_ARGUMENTS...
allocation_is() {
    in_job "${@:3}"
    [[ "${node_cores[*]}, $job_threads" == "$1, $2" ]] || { echo "${*:3} gives ${node_cores[*]}, $job_threads" && false; }
}

test_the_cores_come_from_the_allocation() {
    allocation_is '20 20 20' 1 '40(x3)'
    allocation_is '20 20 4' 1 '40(x2),8' SLURM_NTASKS=88
    allocation_is '8 8' 1 '40(x2)' SLURM_NTASKS=16 SLURM_NTASKS_PER_NODE=8
    allocation_is '20 20' 10 '40(x2)' SLURM_NTASKS=4 SLURM_CPUS_PER_TASK=20 # which are hardware threads
    allocation_is '20 20' 1 '20(x2)' SLURM_THREADS_PER_CORE=1 SLURM_NTASKS=2 # sbatch -N 2 --hint=nomultithread
    allocation_is '20 20' 1 '40(x2)' SLURM_NTASKS=2 SLURM_STEP_ID=0          # srun -N 2 --pty bash
    [[ $SLURM_OVERLAP == 1 ]]
}

test_srun_serves_where_there_is_no_mpiexec() {
    in_job 40
    rm slurm/mpiexec
    ln -s "$(command -v bash)" "$(command -v grep)" "$(command -v env)" slurm
    PATH=$PWD/slurm MPICC=mpicc on_ranks 7 1 /bin/true
    contains launches '--mpi=pmix --kill-on-bad-exit --nodes=1 --overcommit --cpu-bind=none -n 7'
}

test_one_job_script_serves_for_the_first_submission_and_the_next() {
    local job=(bench SIZE=gate 'FILTER=^read_write/2d/p2$' BENCH_FLAGS=--benchmark_min_time=1x OUT="$PWD/run" 'LABEL=a $job' RESUME=1)
    in_job 2
    rm slurm/mpicc
    make_here "${job[@]}" MPIEXEC=srun
    holds '.context | .complete and .label == "a $job" and .threads == 1 and (.environment.launcher | test("^srun .*-n 1 -c 1$"))' run/benchmarks.json
    cp run/benchmarks.json first.json
    exits_with 2 make_here "${job[@]}" MPIEXEC='srun --no-such-option'
    contains stderr 'the launch failed with status 1, which is no verdict on a benchmark'
    make_here "${job[@]}" MPIEXEC='srun --cpu-bind=cores'
    holds '.[0].benchmarks == .[1].benchmarks and (.[1].context.resumed_from | length) == 1' first.json run/benchmarks.json
}

test_a_plain_start_within_a_step_is_a_single_rank() {
    SLURM_JOBID=7 SLURM_STEP_ID=0 SLURM_PROCID=0 SLURM_NODELIST=n1 SLURM_STEP_NUM_TASKS=1 OMP_NUM_THREADS=1 \
        strainbench solve cook-2d --refine 0 --steps 1 --json out.json
    holds '.converged and .ranks == 1' out.json
}
