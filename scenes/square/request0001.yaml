workspace_parameters: {min_corner: [-3, -2, 0], max_corner: [3, 2, 0]}
start_state:
  joint_state:
    name: [base/x, base/y, base/theta]
    position: [-2.5, 1.5, 0.5]
goal_constraints:
  - joint_constraints:
      - {joint_name: base/x, position: 2.5}
      - {joint_name: base/y, position: 1.5}
      - {joint_name: base/theta, position: 0.5}
