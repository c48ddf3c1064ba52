#!/usr/bin/env bash
# Outlines whatever moves in front of a fixed RTSP camera.
# usage: rtsp.sh URL [SINK]
set -euo pipefail
url=${1:?usage: rtsp.sh URL [SINK]}
read -ra sink <<<"${2:-autovideosink}"

exec gst-launch-1.0 -e rtspsrc location="$url" latency=200 ! application/x-rtp,media=video \
  ! decodebin ! videoconvert ! tee name=t \
  t. ! queue ! o.video \
  t. ! queue leaky=downstream ! videoscale ! videoconvert \
  ! 'video/x-raw,width=[1,640],pixel-aspect-ratio=1/1' \
  ! segmentation test-mode=true ! robusthull ! o.hulls \
  hulloverlay name=o ! videoconvert ! "${sink[@]}"
