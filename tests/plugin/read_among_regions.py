"""Runs the example's reader on a buffer that has a detector's region with a hull's id."""

import runpy

example = runpy.run_path("examples/read_hulls.py")
Gst, GstVideo = example["Gst"], example["GstVideo"]
Gst.init(None)
pipeline = Gst.parse_launch(
    "appsrc name=source caps=video/x-raw,format=GRAY8,width=64,height=48,framerate=0/1 "
    "! robusthull ! fakesink name=sink"
)
pad = pipeline.get_by_name("sink").get_static_pad("sink")
pad.add_probe(Gst.PadProbeType.BUFFER, example["print_hulls"])
pipeline.set_state(Gst.State.PLAYING)
buffer = Gst.Buffer.new_wrapped((b"\xff" * 32 + bytes(32)) * 24 + bytes(64 * 24))
GstVideo.buffer_add_video_region_of_interest_meta(buffer, "face", 1, 2, 3, 4).id = 1
pipeline.get_by_name("source").emit("push-buffer", buffer)
pipeline.get_state(Gst.CLOCK_TIME_NONE)
pipeline.set_state(Gst.State.NULL)
