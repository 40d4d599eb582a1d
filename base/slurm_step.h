// Open MPI takes every process within a Slurm step for a task of srun's. It aborts if the step has no PMI, as in the
// shell of `srun --pty bash`, and a step's PMI serves only the first program that the shell starts.
#pragma once

// Call before MPI starts. If this process has no other ranks to find, removes the step's variables, so that Open MPI
// starts it as a singleton. Returns how many copies srun has started if they cannot find each other, and otherwise 1.
long sb_slurm_step_leave(void);
