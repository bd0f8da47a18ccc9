# The gap between the methods' highest and lowest peaks, in the first panel and the last.
gaps=$(grep 'stroke-width="1.5"' methods.svg | tail -n 32 | sed 's/.* d="M//; s/".*//; s/L/ /g' | awk '
  { top = $2; for (i = 4; i <= NF; i += 2) if ($i < top) top = $i; p = int((NR - 1) / 8)
    if (!(p in low) || top < low[p]) low[p] = top; if (top > high[p]) high[p] = top }
  END { print (high[3] - low[3]) / (high[0] - low[0]) }')
near "$gaps" 0 0.2
