"""Reads hulls from the buffers of a pipeline, with PyGObject.

usage: GST_PLUGIN_PATH=target/release /usr/bin/python3 examples/read_hulls.py [MASK SOURCE]
"""

import json
import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstVideo", "1.0")
from gi.repository import GLib, Gst, GstVideo  # noqa: E402


def hull_region(buffer: Gst.Buffer, track: int) -> GstVideo.VideoRegionOfInterestMeta:
    """A detector's region may have the same id, so those are taken off `buffer` first."""
    while True:
        region = GstVideo.buffer_get_video_region_of_interest_meta_id(buffer, track)
        if GLib.quark_to_string(region.roi_type) == "hull":
            return region
        buffer.remove_meta(region.meta)


def print_hulls(_pad: Gst.Pad, info: Gst.PadProbeInfo) -> Gst.PadProbeReturn:
    buffer = info.get_buffer().copy_deep()
    meta = buffer.get_custom_meta("GstRobustHullMeta")
    hulls = json.loads(meta.get_structure().get_string("json"))
    for found in hulls["objects"]:
        # Unlike the JSON, a region and its polygon follow any scaling on the way here.
        region = hull_region(buffer, found["id"])
        _, polygon = region.get_param("hull").get_array("polygon")
        box, corners = [region.x, region.y, region.w, region.h], polygon.n_values // 2
        print(f"frame {hulls['frame']}: id {found['id']}, {corners} corners, box {box}")
    return Gst.PadProbeReturn.OK


def main() -> None:
    Gst.init(None)
    source = sys.argv[1] if len(sys.argv) > 1 else "videotestsrc pattern=ball num-buffers=30"
    pipeline = Gst.parse_launch(f"{source} ! videoconvert ! robusthull ! fakesink name=sink")
    pad = pipeline.get_by_name("sink").get_static_pad("sink")
    pad.add_probe(Gst.PadProbeType.BUFFER, print_hulls)

    pipeline.set_state(Gst.State.PLAYING)
    ends = Gst.MessageType.EOS | Gst.MessageType.ERROR
    end = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, ends)
    pipeline.set_state(Gst.State.NULL)
    if end.type == Gst.MessageType.ERROR:
        sys.exit(end.parse_error().gerror.message)


if __name__ == "__main__":
    main()
