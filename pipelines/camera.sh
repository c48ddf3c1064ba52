#!/usr/bin/env bash
# Outlines whatever moves in front of a fixed V4L2 camera.
# usage: camera.sh [DEVICE or SOURCE] [SINK]
set -euo pipefail
camera=${1:-/dev/video0}
[[ $camera == /* ]] && camera="v4l2src device=$camera"
read -ra source <<<"$camera"
read -ra sink <<<"${2:-autovideosink}"

exec gst-launch-1.0 -e "${source[@]}" ! decodebin ! videoconvert ! tee name=t \
  t. ! queue ! o.video \
  t. ! queue leaky=downstream ! videoscale ! videoconvert \
  ! 'video/x-raw,width=[1,640],pixel-aspect-ratio=1/1' \
  ! segmentation test-mode=true ! robusthull ! o.hulls \
  hulloverlay name=o ! videoconvert ! "${sink[@]}"
