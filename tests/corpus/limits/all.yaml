default_velocity_scaling_factor: 0.1
joint_limits:
  x: {has_velocity_limits: true, max_velocity: 2, has_acceleration_limits: true, max_acceleration: 3, min_position: -1}
  y: {has_velocity_limits: false, has_deceleration_limits: true, max_deceleration: -1, has_jerk_limits: true, max_jerk: 9}
