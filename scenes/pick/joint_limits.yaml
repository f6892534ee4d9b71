joint_limits:
  turn: {has_acceleration_limits: true, max_acceleration: 4}
  lift: {has_acceleration_limits: true, max_acceleration: 3}
  twist: {has_acceleration_limits: true, max_acceleration: 4}
  bend: {has_acceleration_limits: true, max_acceleration: 5}
  roll: {has_acceleration_limits: true, max_acceleration: 8}
  pitch: {has_acceleration_limits: true, max_acceleration: 8}
  spin: {has_acceleration_limits: true, max_acceleration: 10}
  finger: {has_acceleration_limits: true, max_acceleration: 1}
