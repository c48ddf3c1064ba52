#!/usr/bin/env bash
# Writes a video of a noisy sample: its plain convex hull beside its robust hulls.
# usage: demo.sh [OUTPUT.webm]
set -euo pipefail
output=${1:-demo.webm}
masks=$(dirname "$0")/../samples/drift/masks
caption=(videobox top=-32 fill=white ! textoverlay valignment=top ypad=6 color=0xff000000
  draw-outline=false draw-shadow=false auto-resize=false "font-desc=Sans Bold 12")

gst-launch-1.0 -q \
  multifilesrc location="${masks//%/%%}/%05d.png" caps=image/png,framerate=15/1 ! pngdec \
  ! tee name=t \
  t. ! queue ! robusthull output=overlay fill-opacity=0.25 show-ids=false model=exact objects=one \
  ! "${caption[@]}" "text=Plain convex hull" ! both.sink_0 \
  t. ! queue ! robusthull output=overlay fill-opacity=0.25 show-outliers=true \
  ! "${caption[@]}" "text=robusthull, default settings (outliers in red)" ! both.sink_1 \
  compositor name=both background=white sink_1::xpos=648 \
  ! videoconvert ! vp8enc target-bitrate=10000000 deadline=1 cpu-used=4 ! webmmux \
  ! filesink location="$output"
echo "Wrote $output"
