#!/usr/bin/env bash
# Outlines the objects in a video from a fixed camera.
# usage: file.sh VIDEO [SINK]
set -euo pipefail
video=${1:?usage: file.sh VIDEO [SINK]}
read -ra sink <<<"${2:-autovideosink}"

exec gst-launch-1.0 -e filesrc location="$video" ! decodebin ! videoconvert \
  ! robusthull subtract-background=true output=overlay ! videoconvert ! "${sink[@]}"
