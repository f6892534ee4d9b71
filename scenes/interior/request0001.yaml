start_state:
  joint_state:
    name: [x, y]
    position: [-7.5, 4.5]
goal_constraints:
  - joint_constraints:
      - {joint_name: x, position: 7.5}
      - {joint_name: y, position: -4.5}
