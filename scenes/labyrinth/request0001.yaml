start_state:
  joint_state:
    name: [x, y]
    position: [-5.05, -5.05]
goal_constraints:
  - joint_constraints:
      - {joint_name: x, position: 5.05}
      - {joint_name: y, position: 5.05}
