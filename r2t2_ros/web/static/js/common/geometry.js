// Points are arrays of x and y.

export function distance(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

export function middle(points) {
  return [0, 1].map((i) => points.reduce((sum, point) => sum + point[i], 0) / points.length);
}

/** The lowest and the highest corner of the box around some points. */
export function bounds(points) {
  return [Math.min, Math.max].map((pick) => [0, 1].map((i) => pick(...points.map((p) => p[i]))));
}

export function transformed(matrix, [x, y]) {
  const point = matrix.transformPoint({ x, y });
  return [point.x, point.y];
}

export function degrees(radians) {
  return (radians * 180) / Math.PI;
}

export function inPicture(spot) {
  return spot.every((share) => share >= 0 && share <= 1);
}
