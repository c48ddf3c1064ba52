#!/usr/bin/env bash
# Writes a video of two samples. Above: a noisy mask's plain convex hull beside its robust hulls.
# Below: a camera's pictures with their hulls, beside the mask that was made of them.
# usage: demo.sh [OUTPUT.webm]
set -euo pipefail
output=${1:-demo.webm}
samples=$(dirname "$0")/../samples/drift
samples=${samples//%/%%}
caption=(videobox top=-32 fill=white ! textoverlay valignment=top ypad=6 color=0xff000000
  draw-outline=false draw-shadow=false auto-resize=false "font-desc=Sans Bold 12")
enlarged=(videoscale ! video/x-raw,width=640,height=360)

gst-launch-1.0 -q \
  multifilesrc location="$samples/masks/%05d.png" caps=image/png,framerate=15/1 ! pngdec \
  ! tee name=t \
  t. ! queue ! robusthull output=overlay fill-opacity=0.25 show-ids=false model=exact objects=one \
  ! "${caption[@]}" "text=Plain convex hull" ! all.sink_0 \
  t. ! queue ! robusthull output=overlay fill-opacity=0.25 show-outliers=true \
  ! "${caption[@]}" "text=robusthull, default settings (outliers in red)" ! all.sink_1 \
  multifilesrc location="$samples/pictures/%05d.jpg" caps=image/jpeg,framerate=15/1 ! jpegdec \
  ! "${enlarged[@]}" ! tee name=p \
  p. ! queue ! robusthull subtract-background=true output=overlay ! videoconvert \
  ! video/x-raw,format=RGBA ! "${caption[@]}" "text=Pictures, with subtract-background" ! all.sink_2 \
  p. ! queue ! robusthull subtract-background=true output=foreground ! videoconvert \
  ! video/x-raw,format=RGBA ! "${caption[@]}" "text=Their mask (shadows in grey)" ! all.sink_3 \
  compositor name=all background=white sink_1::xpos=648 sink_2::ypos=392 \
  sink_3::xpos=648 sink_3::ypos=392 \
  ! videoconvert ! vp8enc target-bitrate=10000000 deadline=1 cpu-used=4 ! webmmux \
  ! filesink location="$output"
echo "Wrote $output"
