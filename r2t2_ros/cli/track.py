"""`r2t2 track`."""

from pathlib import Path

from . import options


def track(
    scene_file: options.SceneArgument,
    out: options.TracksOption = Path("tracks.csv"),
    method: options.MethodOption = None,
    backend: options.BackendOption = None,
    changes: options.SetOption = None,
) -> None:
    """Track the people in a recording."""
    from ..pipeline import Pipeline
    from ..recording.frames import read_frames
    from ..recording.track_file import track_writer

    scene = options.open_scene(scene_file, method, backend, changes)
    recording = read_frames(scene)
    pipeline = Pipeline(scene)
    with track_writer(out) as write:
        for frames in options.with_progress(recording, "Tracking", len(recording)):
            write(pipeline.step(frames))
        write(pipeline.finish())
