# shellcheck shell=bash disable=SC2154

# With these settings glibc fills what it allocates with NaN.
test_ranks_agree_on_an_indefinite_matrix_in_silence() {
    GLIBC_TUNABLES=glibc.malloc.tcache_count=0 MALLOC_PERTURB_=256 exits_with 0 on_ranks 3 1 timeout 200 unit-tests algebraic
    lacks stdout CHOLMOD
    lacks stderr CHOLMOD
}

# With a Cholesky factor of each rank's block as GAMG's smoother, the spoilt rank alone leaves PCSetUp with an error,
# while the others wait for its part of an eigenvalue estimate.
test_a_failure_in_petsc_on_one_rank_ends_them_all() {
    local status=0
    local options=(
        -gamg_mg_levels_pc_type bjacobi -gamg_mg_levels_sub_pc_type cholesky -gamg_pc_gamg_use_sa_esteig false
        -gamg_mg_levels_sub_pc_factor_mat_solver_type cholmod -gamg_mg_levels_sub_mat_cholmod_factor SUPERNODAL
    )
    PETSC_OPTIONS=${options[*]} \
        on_ranks 3 1 timeout 200 unit-tests algebraic >stdout 2>stderr || status=$?
    ! grep -q 'Could not locate solver type' stderr || skip 'this PETSc has no CHOLMOD'
    ((status == 2))
    contains stderr 'not positive definite'
}

test_a_threaded_blas_is_kept_on_one_thread_and_gets_its_threads_back() {
    "$MPICC" -shared -fPIC -D_GNU_SOURCE "$root/tests/tools/blas_stand_in.c" -o blas.so -ldl
    exits_with 0 env LD_PRELOAD="$PWD/blas.so" strainbench solve holes-2d --refine 0 --steps 1
    contains stderr 'MatSolve ran on one thread'
}
