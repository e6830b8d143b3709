"""The compiled loops that draw. Coordinates are the world's, moved so that the camera is at 0.

`rays` holds unit directions, `depth` distances along them, and a window is x0, y0, x1, y1.
"""

import math

import numpy as np

from ..jit import inline, kernel

Vector = tuple[float, float, float]

GRAIN_SIZE = 128  # the side of the tiling texture; a power of two
_AMBIENT = 0.3


@inline
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline
def _mix(a: Vector, weight: float, b: Vector) -> Vector:
    return a[0] + weight * b[0], a[1] + weight * b[1], a[2] + weight * b[2]


@inline
def _vector(row: np.ndarray | Vector) -> Vector:
    return np.float64(row[0]), np.float64(row[1]), np.float64(row[2])


@inline
def _grain(grain: np.ndarray, u: float, v: float) -> float:
    return grain[int(u + 65536) & (GRAIN_SIZE - 1), int(v + 65536) & (GRAIN_SIZE - 1)]


@inline
def _light(lamps: np.ndarray, point: Vector) -> tuple[float, Vector]:
    """At a point: the brightness of any surface, and what one gains by facing each way."""
    level, direction = _AMBIENT, (0.0, 0.0, 0.0)
    for i in range(len(lamps)):
        way = (lamps[i, 0] - point[0], lamps[i, 1] - point[1], lamps[i, 2] - point[2])
        inverse = 1 / math.sqrt(_dot(way, way))
        power = lamps[i, 3] * (0.25 + 0.75 * (way[2] * inverse) ** 2)
        level += 0.2 * power
        direction = _mix(direction, 0.15 * power * inverse, way)
    return level, direction


@inline
def _slab(origin: float, ray: float, half: float) -> tuple[float, float]:
    inverse = 1 / (ray + 1e-12)
    return -origin * inverse - half * abs(inverse), -origin * inverse + half * abs(inverse)


@inline
def _finish(grain: np.ndarray, u: float, v: float, tile: float) -> float:
    """A box's texture at a point of its face: grain, stains, and tiles with their joints."""
    shade = 1 + 0.025 * _grain(grain, 170 * u, 170 * v) + 0.015 * _grain(grain, 23 * v, 23 * u)
    if tile > 0:
        row, column = np.floor(u / tile), np.floor(v / tile)
        joint = min(u - row * tile, v - column * tile) < 0.015
        shade *= 0.86 if joint else 1 + 0.035 * _grain(grain, 17 * row, 29 * column)
    return shade


@kernel
def draw_boxes(
    image: np.ndarray,
    depth: np.ndarray,
    rays: np.ndarray,
    boxes: np.ndarray,
    windows: np.ndarray,
    lamps: np.ndarray,
    grain: np.ndarray,
) -> None:
    """Draw boxes given as rows of centre, half extent, colour, yaw and tile."""
    for i in range(len(boxes)):
        x, y, z = _vector(boxes[i])
        half, colour = _vector(boxes[i, 3:]), _vector(boxes[i, 6:])
        cos, sin, tile = math.cos(boxes[i, 9]), math.sin(boxes[i, 9]), boxes[i, 10]
        origin = (-cos * x - sin * y, sin * x - cos * y, -z)
        for row in range(windows[i, 1], windows[i, 3]):
            for column in range(windows[i, 0], windows[i, 2]):
                ray = _vector((rays[row, column, 0], rays[row, column, 1], rays[row, column, 2]))
                local = (cos * ray[0] + sin * ray[1], cos * ray[1] - sin * ray[0], ray[2])
                in_x, out_x = _slab(origin[0], local[0], half[0])
                in_y, out_y = _slab(origin[1], local[1], half[1])
                in_z, out_z = _slab(origin[2], local[2], half[2])
                distance = max(in_x, in_y, in_z)
                if not 0 < distance < min(out_x, out_y, out_z, depth[row, column]):
                    continue
                hit = _mix(origin, distance, local)
                if distance == in_z:
                    u, v, normal = hit[0], hit[1], (0.0, 0.0, 1.0)
                elif distance == in_y:
                    u, v, normal = hit[0], hit[2], (-sin, cos, 0.0)
                else:
                    u, v, normal = hit[1], hit[2], (cos, sin, 0.0)
                level, direction = _light(lamps, _mix((0.0, 0.0, 0.0), distance, ray))
                level -= math.copysign(1.0, _dot(normal, ray)) * _dot(normal, direction)
                level *= _finish(grain, u, v, tile)
                depth[row, column] = distance
                for channel in range(3):
                    image[row, column, channel] = min(level * colour[channel], 255.0)


@kernel
def draw_capsules(
    image: np.ndarray,
    depth: np.ndarray,
    rays: np.ndarray,
    capsules: np.ndarray,
    windows: np.ndarray,
    lamps: np.ndarray,
    grain: np.ndarray,
    pixel_angle: float,
) -> None:
    """Draw capsules, far ones first, with smooth edges.

    A row holds both ends, both radii, the front, and a material from the wardrobe. A ray is
    tested against the sphere at the point of the axis that it passes most closely.
    """
    for i in range(len(capsules)):
        start, front = _vector(capsules[i]), _vector(capsules[i, 8:])
        axis = _mix(_vector(capsules[i, 3:]), -1.0, start)
        thickness, taper = capsules[i, 6], capsules[i, 7] - capsules[i, 6]
        main, trim = _vector(capsules[i, 11:]), _vector(capsules[i, 14:])
        period, patch = capsules[i, 17], capsules[i, 18]
        axis2, start_axis, start2 = _dot(axis, axis), _dot(start, axis), _dot(start, start)
        length, blur = math.sqrt(axis2), pixel_angle * math.sqrt(start2)
        stripes = length / period if period > 0 else 0.0
        level, direction = _light(lamps, start)
        for row in range(windows[i, 1], windows[i, 3]):
            entered = False
            for column in range(windows[i, 0], windows[i, 2]):
                ray = _vector((rays[row, column, 0], rays[row, column, 1], rays[row, column, 2]))
                ray_start, ray_axis = _dot(ray, start), _dot(ray, axis)
                along = (ray_start * ray_axis - start_axis) / (axis2 - ray_axis**2 + 1e-9)
                along = min(max(along, 0.0), 1.0)
                nearest, radius = ray_start + along * ray_axis, thickness + along * taper
                miss2 = start2 + along * (2 * start_axis + along * axis2) - nearest**2
                if miss2 > (radius + blur / 2) ** 2:
                    if entered:
                        break
                    continue
                entered = True
                if nearest - radius > depth[row, column]:
                    continue
                inside2 = radius**2 - miss2
                distance = nearest - math.sqrt(max(inside2, 0.0))
                if distance > depth[row, column]:
                    continue
                if inside2 >= 0:
                    depth[row, column] = distance
                inverse = 1 / radius
                cover = min(max(0.5 + inside2 * inverse * (0.5 / blur), 0.0), 1.0)
                inward = _mix(_mix(start, along, axis), -distance, ray)
                facing = -_dot(inward, front) * inverse
                folds = _grain(grain, 70 * along * length + 997 * length, 7 * facing)
                shade = (level - 1.5 * inverse * _dot(inward, direction)) * (1 + 0.07 * folds)
                colour = trim if facing > patch or int(2 * along * stripes) & 1 else main
                for channel in range(3):
                    old, new = image[row, column, channel], min(shade * colour[channel], 255.0)
                    image[row, column, channel] = old + cover * (new - old)


@kernel
def shade_floor(pixels: np.ndarray, cells: np.ndarray, shadows: np.ndarray) -> None:
    """Darken the flat BGR pixels by the shadow map's value at each one's cell."""
    for i in range(len(cells)):
        shadow = shadows[cells[i]]
        if shadow:
            for channel in range(3):
                pixels[3 * i + channel] = (pixels[3 * i + channel] * (256 - shadow) + 128) >> 8


@kernel
def expose(pixels: np.ndarray, gain: float, noise: np.ndarray) -> None:
    """Scale flat pixels, add noise, and clip."""
    factor = np.int32(gain * 4096)
    for i in range(len(pixels)):
        value = np.int32(np.int32(np.int32(pixels[i]) * factor + 2048) >> 12) + np.int32(noise[i])
        pixels[i] = min(max(np.int32(value), np.int32(0)), np.int32(255))
