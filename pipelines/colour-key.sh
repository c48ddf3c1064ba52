#!/usr/bin/env bash
# Outlines the things of one colour, green by default. The camera may move.
# usage: colour-key.sh [SOURCE] [SINK] [RED,GREEN,BLUE]
set -euo pipefail
read -ra source <<<"${1:-v4l2src}"
read -ra sink <<<"${2:-autovideosink}"
IFS=, read -r red green blue <<<"${3:-0,255,0}"

# `alpha` makes the keyed colour transparent, so the objects are the low values.
exec gst-launch-1.0 -e "${source[@]}" ! decodebin ! videoconvert ! tee name=t \
  t. ! queue ! o.video \
  t. ! queue ! videoconvert \
  ! alpha method=custom target-r="$red" target-g="$green" target-b="$blue" angle=40 \
  ! video/x-raw,format=ARGB ! robusthull channel=alpha invert=true ! o.hulls \
  hulloverlay name=o ! videoconvert ! "${sink[@]}"
