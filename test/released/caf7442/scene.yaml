# Simulated by r2t2 simulate.
area:
  x: [0, 7.0]
  y: [0, 4.0]
cameras:
- name: c0
  source: c0.mp4
  background: c0-empty.mp4
  calibration:
    size: [192, 144]
    matrix:
    - [120.2916, 0.0, 97.0113]
    - [0.0, 120.2916, 70.3803]
    - [0.0, 0.0, 1.0]
    model: radtan
    distortion: [-0.1670891, 0.0371309, 0.0004641, -0.0003713, 0.0]
    rotation: [1.8422367, -1.0138336, 0.6014713]
    translation: [-0.234774, 2.014264, 2.412834]
- name: c1
  source: c1.mp4
  background: c1-empty.mp4
  calibration:
    size: [192, 144]
    matrix:
    - [120.2083, 0.0, 94.3536]
    - [0.0, 120.2083, 70.5457]
    - [0.0, 0.0, 1.0]
    model: radtan
    distortion: [-0.1791075, 0.0398017, 0.0004975, -0.000398, 0.0]
    rotation: [1.8192643, 1.0153629, -0.6197105]
    translation: [-3.502169, -0.698654, 7.912816]
- name: c2
  source: c2.mp4
  background: c2-empty.mp4
  calibration:
    size: [192, 144]
    matrix:
    - [118.8113, 0.0, 95.318]
    - [0.0, 118.8113, 72.1188]
    - [0.0, 0.0, 1.0]
    model: radtan
    distortion: [-0.1827905, 0.0406201, 0.0005078, -0.0004062, 0.0]
    rotation: [1.0830906, 2.0539228, -1.251864]
    translation: [0.206605, -1.659711, 9.649783]
- name: c3
  source: c3.mp4
  background: c3-empty.mp4
  calibration:
    size: [192, 144]
    matrix:
    - [122.2894, 0.0, 95.521]
    - [0.0, 122.2894, 71.6626]
    - [0.0, 0.0, 1.0]
    model: radtan
    distortion: [-0.1608375, 0.0357417, 0.0004468, -0.0003574, 0.0]
    rotation: [1.0937324, -2.0499539, 1.2793797]
    translation: [3.583388, 0.985775, 4.620742]
