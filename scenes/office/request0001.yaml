start_state:
  joint_state:
    name: [x, y]
    position: [-2, -3]
goal_constraints:
  - joint_constraints:
      - {joint_name: x, position: 7}
      - {joint_name: y, position: -3}
