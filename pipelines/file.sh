#!/usr/bin/env bash
# Outlines whatever moves in a video from a fixed camera.
# usage: file.sh VIDEO [SINK]
set -euo pipefail
video=${1:?usage: file.sh VIDEO [SINK]}
read -ra sink <<<"${2:-autovideosink}"

exec gst-launch-1.0 -e filesrc location="$video" ! decodebin ! videoconvert ! tee name=t \
  t. ! queue ! o.video \
  t. ! queue ! videoconvert ! segmentation test-mode=true ! robusthull ! o.hulls \
  hulloverlay name=o ! videoconvert ! "${sink[@]}"
