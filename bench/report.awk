# Turns lines of "NAME VALUE" into medians, and those into the ratios that the targets are about.
function median(name,    n, i, j, sorted) {
  n = count[name]
  for (i = 1; i <= n; i++) {
    for (j = i; j > 1 && sorted[j - 1] > value[name, i]; j--) sorted[j] = sorted[j - 1]
    sorted[j] = value[name, i]
  }
  low = sorted[1]; high = sorted[n]
  return (sorted[int((n + 1) / 2)] + sorted[int(n / 2) + 1]) / 2
}

function verdict(figure, sign, target) {
  return (sign == ">=" ? figure >= target : figure <= target) ? "met" : "MISSED"
}

function ratio(ours, other, sign, target,    r) {
  if (!(ours in count && other in count)) return
  r = median(ours) / median(other)
  printf "%-44s %9.2f", ours " / " other, r
  if (sign != "") printf "   %s %-5s %s", sign, target, verdict(r, sign, target)
  print ""
}

function limit(name, sign, target) {
  if (name in count)
    printf "%-44s %9.2f   %s %-5s %s\n", name, median(name), sign, target, verdict(median(name), sign, target)
}

{
  if (!($1 in count)) names[++total] = $1
  value[$1, ++count[$1]] = $2 + 0
}

END {
  printf "%-32s %12s %12s %12s\n", "", "median", "least", "most"
  for (i = 1; i <= total; i++) {
    middle = median(names[i])
    printf "%-32s %12.2f %12.2f %12.2f\n", names[i], middle, low, high
  }
  print ""
  split("read write", works)
  for (w = 1; w <= 2; w++) {
    work = works[w]
    ratio("4k-" work, "4k-" work "-floor", ">=", 0.65)
    ratio("direct-" work, "direct-" work "-floor", ">=", 0.65)
    ratio("4k-" work, "4k-" work "-peer", ">=", 5)
    ratio("1m-" work, "1m-" work "-floor", ">=", 0.85)
    split("defects rules lazy 512e zoned", variants)
    for (v = 1; v in variants; v++) ratio("4k-" work "-" variants[v], "4k-" work "-plain", ">=", 0.9)
    ratio("4k-" work "-two-queues", "4k-" work "-plain")
    ratio("4k-" work "-protected", "4k-" work "-plain", ">=", 0.5)
  }
  ratio("append-zoned", "append-plain")
  ratio("p50-us", "p50-us-peer", "<=", 0.2)
  ratio("p99.9-us", "p99.9-us-peer", "<=", 1)
  ratio("format-s", "format-s-dd", "<=", 1)
  ratio("sparse", "sparse-peer", ">=", 1)
  ratio("writeback", "writeback-peer", ">=", 1)
  ratio("mkfs-s-lazy", "mkfs-s-plain", "<=", 1.5)
  ratio("cold", "cold-peer", ">=", 1)
  ratio("flush", "flush-peer", ">=", 1)
  ratio("iscsi-4k-read", "iscsi-4k-read-tgt", ">=", 2)
  ratio("reassign-at-32000-ms", "reassign-ms", "<=", 1.5)
  ratio("crash-guest-10x", "crash-guest-1x")
  ratio("crash-host-10x", "crash-host-1x")
  ratio("result-s", "result-cold-s")
  ratio("result-cold-s", "result-s-baseline")
  for (i = 1; i <= total; i++) ratio(names[i], names[i] "-baseline")
  for (i = 1; i <= total; i++) ratio(names[i], names[i] "-other")
  limit("crash-guest-1x", ">=", 5)
  limit("crash-guest-10x", ">=", 5)
  limit("crash-host-1x", ">=", 100)
  limit("crash-host-10x", ">=", 100)
  limit("idle-percent", "<=", 0.2)
  limit("start-s", "<=", 0.7)
  limit("info-s", "<=", 0.3)
  limit("info-served-s", "<=", 0.3)
  limit("private-mib", "<=", 93)
  limit("private-mib-lazy", "<=", 93)
}
