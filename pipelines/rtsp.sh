#!/usr/bin/env bash
# Outlines the objects in front of a fixed RTSP camera, and may log them as JSON lines.
# If the camera goes away, it tries again every second. {n} in SINK is the first number whose file
# is not there yet.
# usage: rtsp.sh URL [SINK] [LOG.jsonl]
set -euo pipefail
url=${1:?usage: rtsp.sh URL [SINK] [LOG.jsonl]}
sink=${2:-autovideosink}
messages=$(mktemp)
trap 'rm -f "$messages"' EXIT

# gst-launch gets a process group of its own, and so exactly one Ctrl-C: a second would keep it
# from finishing its files.
set -m
is_stopped=false
trap 'is_stopped=true; kill -INT "${player:-}" 2>/dev/null || true' INT TERM HUP

# An MP4 in fragments plays up to where the camera dropped. A plain one needs a proper end.
if [[ $sink != *fragment-duration=* ]]; then
  sink=$(sed -E 's/(^|[ !])(mp4mux|qtmux)( |!|$)/\1\2 fragment-duration=1000 \3/g' <<<"$sink")
fi

# Whether a sink would overwrite a recording.
overwrites() {
  local word file parts
  [[ $1 != *append=true* ]] || return 1
  read -ra parts <<<"$1"
  for word in "${parts[@]}"; do
    [[ $word == location=* ]] || continue
    while read -r file; do
      [[ -f $file && -s $file && $file != /dev/* ]] && return 0
    done < <(compgen -G "$(sed -E 's/^location=//; s/"//g; s/[][*?]/\\&/g; s/%[0-9]*[du]/[0-9]*/' <<<"$word")")
  done
  return 1
}

connections=0 number=1
while true; do
  while overwrites "${sink//\{n\}/$number}"; do
    if [[ $sink != *'{n}'* ]]; then
      echo "The file has a recording. To keep it and go on, put {n} in the file's name." >&2
      exit 1
    fi
    number=$((number + 1))
  done
  read -ra words <<<"${sink//\{n\}/$number}"
  : >"$messages"
  LC_ALL=C.UTF-8 LANGUAGE='' gst-launch-1.0 -e rtspsrc name=camera location="$url" latency=200 \
    ! application/x-rtp,media=video ! watchdog name=camera-silence timeout=10000 \
    ! decodebin ! videoconvert \
    ! robusthull subtract-background=true output=overlay ${3:+append=true "location=$3"} \
    ! videoconvert ! "${words[@]}" \
    > >(tee -ia "$messages") 2> >(tee -ia "$messages" >&2) &
  player=$! status=0
  while wait "$player" || { status=$?; kill -0 "$player" 2>/dev/null; }; do
    kill -0 "$player" 2>/dev/null || { status=0; break; }
  done
  $is_stopped || sleep 1
  if $is_stopped; then
    # A camera that hangs up during the goodbye has lost nothing.
    errors=$(grep '^ERROR' "$messages") && ! grep -qv ':camera' <<<"$errors" && exit 0
    exit "$status"
  fi

  grep -q 'Opened Stream' "$messages" && connections=$((connections + 1)) number=$((number + 1))
  # A camera that never answered is a wrong URL. An end with no complaint about the camera is the
  # sink's doing, unless that is the default one, which never ends a stream.
  ((connections > 0)) || exit "$status"
  grep -Eq '^(ERROR|WARNING): from element [^ ]*:camera' "$messages" ||
    [[ $status == 0 && $sink == autovideosink ]] || exit "$status"
  echo "The camera went away; reconnecting." >&2
done
