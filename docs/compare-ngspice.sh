#!/usr/bin/env bash
# Times a whole nedc run against ngspice on the cell alone, and checks that their
# voltages agree. For Debian or Ubuntu: it installs ngspice if that is missing.
set -euo pipefail
export LC_ALL=C
cd "$(dirname "$0")/.."

if ! command -v ngspice >/dev/null; then
  sudo=$([ "$(id -u)" = 0 ] || echo sudo)
  $sudo apt-get update -qq
  $sudo apt-get install -y -qq ngspice >/dev/null
fi
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
go build -o "$work/hessim" ./cmd/hessim
cd "$work"

# The cell of nedc, with its state of charge as the voltage on node z.
cell() {
  cat <<END
* one 18650 cell
Cz z 0 {2.47*3600} ic=0.8
Fz z 0 Vsense 0.98
Bocv ocv 0 V = 2.6031 - 0.0674/max(v(z),0.03) + 1.527*v(z) - 0.6265*ln(max(v(z),0.03)) - 0.0297*ln(1-v(z))
Rs ocv a 0.1
Rt a b 0.03
Ct a b {15/0.03} ic=0
Vsense b out 0
END
}

# fastest COMMAND... prints the least of five times, in seconds.
fastest() {
  for _ in 1 2 3 4 5; do
    rm -rf sweep
    start=$(date +%s.%N)
    "$@" >log 2>&1 || { cat log >&2; exit 1; }
    echo "$start $(date +%s.%N)"
  done | awk 'NR == 1 || $2 - $1 < best { best = $2 - $1 } END { print best }'
}

# Agreement. ngspice is given the run's own battery current, held over each step,
# and a clock that makes it stop at the end of every one.
./hessim run nedc --no-plots -o run >/dev/null
awk -F, 'NR > 1 { printf "%.4f %s\n", $1 - 0.1 + (NR > 2) * 0.0001, $7; last = $7 } END { print 4721, last }' run/trace.csv >current.txt
load=('Aload %id([out 0]) load' '.model load filesource (file="current.txt" amploffset=[0] amplscale=[1] amplstep=true)')
{
  cell
  printf '%s\n' "${load[@]}" 'Vclock clock 0 pulse(0 1 0 0.025 0.025 0.025 0.1)' '.options interp' \
    .control 'tran 0.1 4720 0 0.025 uic' 'wrdata voltage.txt v(out)' quit .endc .end
} >agree.cir
ngspice -b agree.cir >log 2>&1
awk 'NR == FNR { if (FNR > 1) { split($0, c, ","); ours[sprintf("%.1f", c[1])] = c[8] }; next }
  (t = sprintf("%.1f", $1)) in ours { n++; d = $2 - ours[t]; if (d * d > worst * worst) worst = d }
  END {
    printf "largest voltage difference   %.4f mV over %d steps\n", 1000 * (worst < 0 ? -worst : worst), n
    exit !(n >= 47199 && worst * worst < 1e-8)
  }' run/trace.csv voltage.txt

# Speed, at 0.1 s steps with nothing written: on the same current, and on a plain
# sine, which is the easiest case for ngspice.
analysis=(.control 'tran 0.1 4720 0 0.1 uic' quit .endc .end)
{ cell; printf '%s\n' "${load[@]}" "${analysis[@]}"; } >same.cir
{ cell; printf '%s\n' 'Iload out 0 sin(0.45 1.235 0.02)' "${analysis[@]}"; } >sine.cir
runs=1000
sweep=(./hessim sweep nedc --vary injection.scale=1 --seeds "$runs" --no-plots -o sweep)
same=$(fastest ngspice -b same.cir)
sine=$(fastest ngspice -b sine.cir)
one=$(fastest env GOMAXPROCS=1 "${sweep[@]}" --workers 1)
two=$(fastest "${sweep[@]}" --workers 2)
awk -v same="$same" -v sine="$sine" -v one="$one" -v two="$two" -v runs="$runs" 'BEGIN {
  printf "hessim, a run in a sweep     %.2f ms\n", 1000 * one / runs
  printf "ngspice, the same current    %.0f ms, %.0f times as long\n", 1000 * same, same * runs / one
  printf "ngspice, a sine              %.0f ms, %.0f times as long\n", 1000 * sine, sine * runs / one
  printf "two workers over one         %.2f\n", one / two
}'
