start_state:
  joint_state:
    name: [x, y]
    position: [-1.5, 1.5]
goal_constraints:
  - joint_constraints:
      - {joint_name: x, position: 1.5}
      - {joint_name: y, position: 1.5}
