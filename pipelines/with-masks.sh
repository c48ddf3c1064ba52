#!/usr/bin/env bash
# Outlines on one video the objects of another that holds its masks, at any size.
# Frames pair by order, as two files rarely agree on their times.
# usage: with-masks.sh VIDEO MASK_VIDEO [SINK]
set -euo pipefail
video=${1:-}
masks=${2:?usage: with-masks.sh VIDEO MASK_VIDEO [SINK]}
read -ra sink <<<"${3:-autovideosink}"

exec gst-launch-1.0 -e \
  filesrc location="$video" ! decodebin ! videoconvert ! queue ! o.video \
  filesrc location="$masks" ! decodebin ! videoconvert ! queue ! robusthull ! o.hulls \
  hulloverlay name=o pair-by=order ! videoconvert ! "${sink[@]}"
