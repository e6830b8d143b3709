"""An RTSP camera on loopback, by GStreamer. It runs on the system's Python, which has `gi`.

`rtsp_server.py VIDEO PORT PASSWORD` prints its port, and serves an H.264 video to the user
`admin`. It has been going round and round since 1970, so several servers are in step.
"""

import sys
import time

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer  # noqa: E402


def packets_of(video):
    """Each packet's bytes and duration."""
    pipeline = Gst.parse_launch(
        f'filesrc location="{video}" ! qtdemux ! h264parse config-interval=-1 ! {CAPS} ! '
        "appsink name=out sync=false"
    )
    pipeline.set_state(Gst.State.PLAYING)
    while sample := pipeline.get_by_name("out").emit("pull-sample"):
        buffer = sample.get_buffer()
        yield buffer.extract_dup(0, buffer.get_size()), buffer.duration / Gst.SECOND


def send(number):
    """Give every client the packet that is due, and wait for the next."""
    for source in sources:
        source.emit("push-buffer", Gst.Buffer.new_wrapped(packets[number % len(packets)][0]))
    delay = (number + 1) * period - time.time()
    GLib.timeout_add(max(round(1000 * delay), 0), send, number + 1)


def on_media(_, media):
    source = media.get_element().get_by_name("source")
    sources.append(source)
    media.connect("unprepared", lambda _: sources.remove(source))


CAPS = "video/x-h264,stream-format=byte-stream,alignment=au"
video, port, password = sys.argv[1:]
Gst.init(None)
packets, sources = list(packets_of(video)), []
period = packets[1][1]

factory = GstRtspServer.RTSPMediaFactory()
factory.set_launch(
    f"appsrc name=source is-live=true do-timestamp=true format=time caps={CAPS} ! "
    "rtph264pay name=pay0 pt=96"
)
factory.connect("media-configure", on_media)
permissions, token = GstRtspServer.RTSPPermissions(), GstRtspServer.RTSPToken()
for permission in ("media.factory.access", "media.factory.construct"):
    permissions.add_permission_for_role("user", permission, True)
factory.set_permissions(permissions)
token.set_string("media.factory.role", "user")
login = GstRtspServer.RTSPAuth()
login.set_supported_methods(2)  # Digest, as cameras ask for.
login.add_digest("admin", password, token)

server = GstRtspServer.RTSPServer(address="127.0.0.1", service=port)
server.set_auth(login)
server.get_mount_points().add_factory("/video", factory)
server.attach(None)
print(server.get_bound_port(), flush=True)
send(int(time.time() / period))
GLib.MainLoop().run()
