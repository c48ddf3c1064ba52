#!/usr/bin/env bash
# Outlines the objects in front of a fixed V4L2 camera, and may log them as JSON lines.
# usage: camera.sh [DEVICE or SOURCE] [SINK] [LOG.jsonl]
set -euo pipefail
camera=${1:-/dev/video0}
[[ $camera == /* ]] && camera="v4l2src device=$camera"
read -ra source <<<"$camera"
read -ra sink <<<"${2:-autovideosink}"

exec gst-launch-1.0 -e "${source[@]}" ! decodebin ! videoconvert \
  ! robusthull subtract-background=true output=overlay ${3:+append=true "location=$3"} \
  ! videoconvert ! "${sink[@]}"
