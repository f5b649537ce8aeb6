#!/usr/bin/env bash
# Floods /archive with hey while /preview gets steady traffic, once behind each gate. Needs hey and curl.
# Usage, after dotnet build -c Release: compare.sh [SECONDS [FLOODING_CLIENTS [GATE]]]
set -euo pipefail
cd "$(dirname "$0")"
seconds=${1:-20}
clients=${2:-64}
gates=${3:-Waitwise SharedLimiter LimiterPerEndpoint}
url=http://127.0.0.1:5080
out=$(mktemp -d)
server=
trap '[[ -z $server ]] || kill "$server"; rm -r "$out"' EXIT

# Prints the mean and the 99th percentile of the response time, and the responses per second.
summarize() {
  tail -n +2 "$1" | sort -t, -k1,1g | awk -F, '
    $7 == 200 { time[++n] = $1; sum += $1; if ($8 + $1 > end) end = $8 + $1; next }
    { refused++ }
    END { printf "mean %6.1f ms, p99 %6.1f ms, %4.1f/s, %d refused", 1000 * sum / n, 1000 * time[int(0.99 * (n - 1)) + 1], n / end, refused }'
}

for gate in $gates; do
  dotnet bin/Release/net10.0/WebApp.dll --Demo=false --Gate="$gate" --urls=$url >"$out/log" &
  server=$!
  curl -s --retry 10 --retry-connrefused --retry-delay 1 -o /dev/null $url/health

  # Lets the JIT compiler finish before anything is timed.
  hey -n 100 -c 1 $url/preview >/dev/null
  hey -n 10 -c 1 $url/archive >/dev/null
  before=$(curl -s $url/metrics)

  hey -z "${seconds}s" -c "$clients" -o csv $url/archive >"$out/archive" &
  flood=$!
  hey -z "${seconds}s" -c 4 -q 5 -o csv $url/preview >"$out/preview"
  wait $flood

  echo "$gate"
  echo "  /preview  $(summarize "$out/preview")"
  echo "  /archive  $(summarize "$out/archive")"
  { echo "$before"; curl -s $url/metrics; } | awk '
    /^waitwise_job_wait_seconds_sum.*"preview"/ { sum = $2 - sum }
    /^waitwise_job_wait_seconds_count.*"preview"/ { n = $2 - n }
    END { if (n) printf "  mean wait of class preview: %.1f ms\n", 1000 * sum / n }'

  kill "$server"
  wait "$server"
  server=
done
