# A large model on small stacks, and launchers that start copies which cannot meet.
source "$2/tests/support/cli.sh"

(
  ulimit -S -s 768
  nation simulate --nsim 70 --seed 1 --threads 2 >towns.csv
)
same "$(wc -l <towns.csv)" 71
head -n 2 towns.csv | cut -d, -f1,2403- >cases.csv
printf 'time,%s\n' "$(echo pop_{1..600} birthrate_{1..600} | tr ' ' ,)" >census.csv
for year in 1900 2100; do echo "$year$(printf ',1e6%.0s' {1..600})$(printf ',19000%.0s' {1..600})"; done >>census.csv
(
  ulimit -S -s 768
  nation mif2 --data cases.csv --covariates census.csv --block-size 1 --rw-sd R0=0.001 --particles 16 --iterations 1 \
    --reps 1 --starts 2 --threads 2 --seed 1 >fit.csv
)
same "$(wc -l <fit.csv)" 3

refused "4 copies of this program" env SLURM_STEP_NUM_TASKS=4 sir simulate --seed 1
refused "build it with <pomp/cli/mpi.hpp>" env PMI_SIZE=2 counts level simulate --seed 1
sir simulate --seed 1 >alone.csv
for harmless in "POMP_ALONE=1 SLURM_STEP_NUM_TASKS=4" SLURM_STEP_NUM_TASKS=1 SLURM_NTASKS=4; do
  read -ra settings <<<"$harmless"
  env "${settings[@]}" sir simulate --seed 1 | cmp - alone.csv
done
