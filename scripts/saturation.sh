# shellcheck shell=bash disable=SC2154
# The product and the bandwidth from one core to a full NUMA domain, for make sweep and make scaling.

# The cores of one NUMA domain, as far as this job has them. The question goes to a node of the job.
domain_cores() {
    local domains
    domains=$(launch 1 "${node_cores[0]}" "$strainbench" doctor --query numa-domains) || return
    domains=$((domains > 0 ? domains : 1))
    echo $((node_cores[0] > domains ? node_cores[0] / domains : 1))
}

# One rank takes its cores in order, so its threads stay within the first domain. The runs are left out where a domain
# has fewer than four cores, and at the size quick, unless SATURATION says otherwise.
measure_saturation() {
    local domain threads counts=() per_core=850000
    [[ ! ${SATURATION:-} =~ ^(no|0)$ ]] || return 0
    domain=$(domain_cores) || return 0
    [[ -n ${SATURATION:-} ]] || { ((domain >= 4)) && [[ ${SIZE:-} != quick ]]; } || return 0
    for ((threads = 1; threads < domain; threads *= 2)); do counts+=("$threads"); done
    for threads in "${counts[@]}" "$domain"; do
        echo "Saturation: $threads of the $domain cores of a NUMA domain"
        # Fewer than four cores get the mesh of four. A smaller mesh could fit into the L3 cache of the whole domain.
        # All runs take the variant that suits a full node, so that they can be held against each other.
        add_row "$out/saturation/$threads" 1 "$threads" --size merit --filter '^tangent/' --benchmark_repetitions 5 --bandwidth-per-core 4 \
            --dofs-per-core "${DOFS_PER_CORE:-$((threads < 4 ? 4 * per_core / threads : per_core))}" >/dev/null
    done
}
